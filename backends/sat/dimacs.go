package sat

import (
	"context"
	"errors"
	"os/exec"
	"slices"
	"strconv"
	"strings"

	"quorate/backends/internal/process"
	"quorate/internal/logic"
	"quorate/quorum"
)

// The exit statuses by which SAT solvers answer.
const (
	exitSatisfiable   = 10
	exitUnsatisfiable = 20
)

// A session runs the solver anew for each question.
type session struct {
	formula *logic.Formula
	command []string
	folder  *process.Folder
}

func (session) Close() {}

func (s session) Ask(ctx context.Context) (quorum.Votes, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	cnf := s.formula.CNF()
	path, err := s.folder.Write("sat.cnf", cnf.WriteDIMACS)
	if err != nil {
		return nil, err
	}
	output, err := process.Run(ctx, s.command[0], append(slices.Clone(s.command[1:]), path)...)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && (exit.ExitCode() == exitSatisfiable || exit.ExitCode() == exitUnsatisfiable) {
		err = nil
	}
	if err = errors.Join(err, s.folder.Log(path, output)); err != nil {
		return nil, err
	}
	model, err := readModel(output, cnf.Vars)
	if model == nil {
		return nil, err
	}
	for clause := range cnf.Clauses() {
		if !slices.ContainsFunc(clause, func(l logic.Lit) bool { return model[l.Var()] == (l > 0) }) {
			return nil, errors.New("its model does not satisfy the clauses")
		}
	}
	return logic.ReadVotes(cnf.Votes, model), nil
}

// readModel returns the value of each variable by its number, or nil if the solver says
// that there is no model. Every line but those of the verdict and the values is a comment. A
// variable that the solver leaves out may have any value.
func readModel(output string, vars int) ([]bool, error) {
	var verdicts, rest []string
	model := make([]bool, vars+1)
	for line := range strings.Lines(output) {
		switch words := strings.Fields(line); {
		case len(words) == 0 || words[0] == "c":
		case words[0] == "s":
			verdicts = append(verdicts, words[1:]...)
			rest = append(rest, line)
		case words[0] == "v":
			for _, word := range words[1:] {
				l, err := strconv.Atoi(word)
				if err != nil || l < -vars || l > vars {
					return nil, process.Unreadable(word)
				}
				model[max(l, -l)] = l > 0
			}
		default:
			rest = append(rest, line)
		}
	}
	switch strings.Join(verdicts, " ") {
	case "SATISFIABLE":
		return model, nil
	case "UNSATISFIABLE":
		return nil, nil
	case "UNKNOWN":
		return nil, errors.New("it gave up, with the answer UNKNOWN")
	}
	return nil, process.Unreadable(strings.Join(rest, ""))
}
