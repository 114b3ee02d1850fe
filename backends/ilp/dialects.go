package ilp

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"quorate/backends/internal/linearsearch"
	"quorate/backends/internal/process"
)

var errGaveUp = errors.New("it gave up without an answer")

func cbcArguments(problem, solution string, limit time.Duration) []string {
	args := []string{problem}
	if limit > 0 {
		args = append(args, "timeMode", "elapsed", "seconds", fmt.Sprintf("%.3f", limit.Seconds()+0.001))
	}
	return append(args, "solve", "solution", solution)
}

// readCBC reads a status line, and then the number, name and value of each column that
// is not zero.
func readCBC(solution string, servers int) ([]float64, error) {
	status, columns, _ := strings.Cut(solution, "\n")
	switch verdict, _, _ := strings.Cut(status, " - objective value"); verdict {
	case "Infeasible", "Integer infeasible":
		return nil, nil
	case "Optimal", "Optimal (within gap tolerance)", "Stopped on time":
	default:
		if strings.HasPrefix(verdict, "Stopped on time") { // with no integer solution
			return nil, linearsearch.ErrOutOfTime
		}
		return nil, process.Unreadable(solution)
	}
	return readVotes(strings.ReplaceAll(columns, "**", ""), servers, func(words []string) (string, bool) {
		return strings.CutPrefix(words[1], "v")
	})
}

func glpkArguments(problem, solution string, limit time.Duration) []string {
	args := []string{"--lp", problem, "--write", solution}
	if limit > 0 {
		args = append(args, "--tmlim", fmt.Sprint(int(math.Ceil(min(limit.Seconds(), 1e6)))))
	}
	return args
}

// readGLPK reads the line "s mip ROWS COLUMNS STATUS OBJECTIVE", and a line
// "j NUMBER VALUE" for each column. The votes are the first columns.
func readGLPK(solution string, servers int) ([]float64, error) {
	var words []string
	for line := range strings.Lines(solution) {
		if all := strings.Fields(line); len(all) > 2 && all[0] == "s" && all[1] == "mip" {
			words = all[2:]
		}
	}
	switch {
	case len(words) < 4 || !slices.Contains([]string{"n", "u", "o", "f"}, words[2]):
		return nil, process.Unreadable(solution)
	case words[2] == "n": // none
		return nil, nil
	case words[2] == "u": // undefined
		return nil, errGaveUp
	}
	return readVotes(solution, servers, func(words []string) (string, bool) {
		number, _ := strconv.Atoi(words[1])
		return words[1], words[0] == "j" && number <= servers
	})
}

// readVotes takes the third word of each line for which server gives a server's number.
func readVotes(lines string, servers int, server func(words []string) (string, bool)) ([]float64, error) {
	values := make([]float64, servers)
	for line := range strings.Lines(lines) {
		words := strings.Fields(line)
		if len(words) < 3 {
			continue
		}
		if number, ok := server(words); ok {
			i, err := strconv.Atoi(number)
			if err != nil || i < 1 || i > servers {
				return nil, process.Unreadable(line)
			}
			if values[i-1], err = strconv.ParseFloat(words[2], 64); err != nil {
				return nil, process.Unreadable(line)
			}
		}
	}
	return values, nil
}
