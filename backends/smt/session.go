package smt

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strings"

	"quorate/backends/internal/linearsearch"
	"quorate/backends/internal/process"
	"quorate/internal/logic"
	"quorate/quorum"
)

// A session is one solver process. Each question only adds assertions, so the solver
// keeps what it has learnt.
type session struct {
	logic.Terms
	program process.Program
	folder  *process.Folder // nil unless files are kept
	soft    bool

	process   *process.Process
	replies   *bufio.Reader
	commands  strings.Builder // all that was sent
	log       strings.Builder // all that came back
	clauses   int             // how many of the formula's were sent
	penalties map[logic.Lit]string
}

func (s *session) Close() {
	if s.process != nil {
		s.process.Stop()
	}
}

func (s *session) Ask(ctx context.Context) (quorum.Votes, error) {
	v, err := s.ask(ctx)
	if s.folder != nil {
		err = errors.Join(err, s.keep())
	}
	return v, err
}

// keep writes the session so far as a file that the solver can be run on.
func (s *session) keep() error {
	path, err := s.folder.Write("smt.smt2", func(w *bufio.Writer) { fmt.Fprint(w, s.commands.String()) })
	if err != nil {
		return err
	}
	return s.folder.Log(path, s.log.String())
}

func (s *session) ask(ctx context.Context) (quorum.Votes, error) {
	first := s.process == nil
	if first {
		p, err := process.Start(ctx, s.program.Path, arguments[s.program.Kind]...)
		if err != nil {
			return nil, err
		}
		s.process, s.replies = p, bufio.NewReader(io.TeeReader(p.Output, &s.log))
	}
	verdict, err := s.exchange(func(w *bufio.Writer) {
		if first {
			s.writeFormula(w)
		}
		s.writeQuestion(w)
	})
	switch {
	case err != nil:
		return nil, err
	case verdict.is("unsat"):
		return nil, nil
	case !verdict.is("sat"):
		return nil, s.unexpected(verdict)
	}
	v, err := s.votes()
	if err == nil && s.soft && len(s.Formula.Costs) > 0 {
		err = s.checkObjective(v)
	}
	return v, err
}

func (s *session) writeFormula(w *bufio.Writer) {
	s.Declare(w)
	s.AssertHard(w)
	s.clauses = len(s.Formula.Clauses)
	if s.soft {
		s.AssertSoft(w)
	}
}

func (s *session) writeQuestion(w *bufio.Writer) {
	for _, c := range s.Formula.Clauses[s.clauses:] {
		logic.Assert(w, "%s", s.Clause(c))
	}
	s.clauses = len(s.Formula.Clauses)
	if b := s.Formula.Budget; b != nil {
		var terms []string
		for _, c := range b.Costs {
			terms = append(terms, fmt.Sprintf("(* %d %s)", c.Weight, s.penalty(w, c.Unless)))
		}
		logic.Assert(w, "(<= %s %d)", logic.Sum(terms), b.Most)
	}
	fmt.Fprint(w, "(check-sat)\n")
}

// penalty returns the symbol of a number that is never negative, and at least 1 unless l
// holds. A solver can bound a sum of these before it has settled every literal, which it
// cannot do with a sum of ite terms.
func (s *session) penalty(w *bufio.Writer, l logic.Lit) string {
	if s.penalties == nil {
		s.penalties = map[logic.Lit]string{}
	}
	if s.penalties[l] == "" {
		s.penalties[l] = fmt.Sprint("p", len(s.penalties)+1)
		fmt.Fprintf(w, "(declare-const %s %s)\n", s.penalties[l], s.Sort())
		logic.Assert(w, "(and (>= %s 0) (or %s (>= %[1]s 1)))", s.penalties[l], s.Lit(l))
	}
	return s.penalties[l]
}

// exchange sends commands, of which the last is the only one with a reply.
func (s *session) exchange(write func(*bufio.Writer)) (expression, error) {
	start := s.commands.Len()
	w := bufio.NewWriter(&s.commands)
	write(w)
	_ = w.Flush() // a Builder never fails
	// A solver that complains while it is being written to would block both sides. If it
	// has gone, the reply says why better than a broken pipe does.
	commands := s.commands.String()[start:]
	go func() { _, _ = io.WriteString(s.process.Input, commands) }()

	seen := s.log.Len()
	for {
		reply, err := readExpression(s.replies, 0)
		switch {
		case errors.Is(err, io.EOF) || errors.Is(err, errSyntax):
			return reply, process.Unreadable(s.log.String()[seen:])
		case err != nil || !reply.is("success"):
			return reply, err
		}
	}
}

func (s *session) unexpected(reply expression) error {
	switch {
	case len(reply.list) == 2 && reply.list[0].is("error"):
		return fmt.Errorf("it reports an error: %.300q", reply.list[1].text())
	case reply.is("unsupported"):
		return errors.New("it does not support a command or option of the question")
	case reply.is("unknown"):
		return errors.New("it gave up, with the answer unknown")
	}
	return process.Unreadable(reply.String())
}

func (s *session) votes() (quorum.Votes, error) {
	reply, err := s.exchange(s.GetVotes)
	if err != nil {
		return nil, err
	}
	if len(reply.list) != len(s.Votes) {
		return nil, s.unexpected(reply)
	}
	values := make([]float64, len(s.Votes))
	for i, symbol := range s.Votes {
		at := slices.IndexFunc(reply.list, func(pair expression) bool { return len(pair.list) == 2 && pair.list[0].is(symbol) })
		if at < 0 || reply.list[at].list[1].number() == nil {
			return nil, s.unexpected(reply)
		}
		values[i], _ = reply.list[at].list[1].number().Float64()
	}
	return linearsearch.Votes(s.Formula, values)
}

// checkObjective makes sure that Z3 did optimize, and that its votes have the cost that
// it says is the least.
func (s *session) checkObjective(v quorum.Votes) error {
	reply, err := s.exchange(func(w *bufio.Writer) { fmt.Fprint(w, "(get-objectives)\n") })
	if err != nil {
		return err
	}
	if len(reply.list) != 2 || len(reply.list[1].list) != 1 || reply.list[1].list[0].number() == nil {
		return s.unexpected(reply)
	}
	if claimed, cost := reply.list[1].list[0].number(), s.Formula.Cost(v); claimed.Cmp(big.NewRat(cost, 1)) != 0 {
		return fmt.Errorf("it claims the cost %s for votes that cost %d", claimed.RatString(), cost)
	}
	return nil
}
