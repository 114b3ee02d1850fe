//go:build unix

package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A solver is a program, with the way to run it and to read its output.
type solver struct {
	name, program string
	form          string // of the file that quorate emits for it, if it needs one
	arguments     func(j job, limit time.Duration) []string
	read          func(j job, output string) answer
}

// A job is a table made ready for a solver.
type job struct {
	bench
	file string
	// An emitted file's objective stands for the unavailability origin + slope·objective.
	origin, slope float64
}

// solvers returns every solver. The second is another build of quorate, such as a release.
func solvers(program, other string) []solver {
	return []solver{
		quorateSolver("bnb", program),
		quorateSolver("other", other),
		{name: "z3", program: "z3", form: "smtlib", arguments: z3Arguments, read: readZ3},
		{name: "cbc", program: "cbc", form: "lp", arguments: cbcArguments, read: readCBC},
		{name: "cbc-strong", program: "cbc", form: strongForm, arguments: cbcArguments, read: readCBC},
		{name: "highs", program: "highs", form: "lp", arguments: highsArguments, read: readHiGHS},
		{name: "highs-strong", program: "highs", form: strongForm, arguments: highsArguments, read: readHiGHS},
	}
}

// strongForm is the integer program with the constraints that our own search relies on.
const strongForm = "lp-strong"

func quorateSolver(name, program string) solver {
	return solver{
		name: name, program: program,
		arguments: func(j job, limit time.Duration) []string {
			return []string{"solve", j.file, "--format", "json", "--max-vote", j.maxVote, "--time-limit", limit.String()}
		},
		read: func(_ job, output string) answer {
			u := number(output, `"unavailability": ([^,]+)`)
			return answer{strings.Contains(output, `"status": "optimal"`), u, u * (1 - number(output, `"gap": ([^,]+)`))}
		},
	}
}

func z3Arguments(j job, limit time.Duration) []string {
	return []string{fmt.Sprint("-t:", limit.Milliseconds()), j.file}
}

func readZ3(j job, output string) answer {
	if strings.HasPrefix(output, "sat") {
		return j.answer(true, number(output, `objectives\s+\(\s*(\d+)`), 0)
	}
	return j.answer(false, number(output, `interval \d+ (\d+)`), number(output, `interval (\d+)`))
}

func cbcArguments(j job, limit time.Duration) []string {
	return []string{j.file, "seconds", fmt.Sprint(limit.Seconds()), "ratio", "0", "solve"}
}

func readCBC(j job, output string) answer {
	proved := strings.Contains(output, "Result - Optimal solution found")
	return j.answer(proved, number(output, `Objective value:\s+(\S+)`), number(output, `Upper bound:\s+(\S+)`))
}

// highsOptions make HiGHS go on to a proof, where it would stop at a gap of 0.01%, and
// leave no log in the working folder.
const highsOptions = "mip_rel_gap = 0\nlog_file = " + os.DevNull + "\n"

func highsArguments(j job, limit time.Duration) []string {
	return []string{"--options_file", filepath.Join(j.dir, "highs.options"), "--time_limit", fmt.Sprint(limit.Seconds()), j.file}
}

func readHiGHS(j job, output string) answer {
	proved := regexp.MustCompile(`Status\s+Optimal`).MatchString(output)
	return j.answer(proved, number(output, `Primal bound\s+([\d.e+]+)`), number(output, `Dual bound\s+([\d.e+]+)`))
}

// choose returns the named solvers, or with no names all whose programs are installed.
func choose(all []solver, names string) ([]solver, error) {
	if names == "" {
		return slices.DeleteFunc(all, func(s solver) bool {
			_, err := exec.LookPath(s.program)
			return err != nil && s.name != "bnb"
		}), nil
	}
	var chosen []solver
	for name := range strings.SplitSeq(names, ",") {
		i := slices.IndexFunc(all, func(s solver) bool { return s.name == name })
		if i < 0 {
			return nil, fmt.Errorf("unknown solver %q", name)
		}
		chosen = append(chosen, all[i])
	}
	return chosen, nil
}

func (s solver) command(j job, limit time.Duration) []string {
	return append([]string{s.program}, s.arguments(j, limit)...)
}

// prepare emits the file for a solver, and reads from its comments what the objective means.
func (b bench) prepare(ctx context.Context, s solver, table string) (job, error) {
	j := job{bench: b, file: table}
	if s.form == "" {
		return j, nil
	}
	text, err := b.quorate(ctx, "emit", table, "--to", s.form, "--max-vote", b.maxVote)
	if err != nil {
		return j, err
	}
	formula := regexp.MustCompile(`availability = .*`).FindString(string(text))
	scale := number(formula, `/ (\S+)`)
	j.origin, j.slope = 1-number(formula, `= (\S+)`), -1/scale
	if total := number(formula, `\((\d+) - objective`); !math.IsNaN(total) {
		j.origin, j.slope = j.origin-total/scale, 1/scale
	}
	extension, _, _ := strings.Cut(s.form, "-") // solvers tell the form by it
	j.file = filepath.Join(b.dir, "problem."+extension)
	return j, errors.Join(os.WriteFile(j.file, text, 0o600), os.WriteFile(filepath.Join(b.dir, "highs.options"), []byte(highsOptions), 0o600))
}

// answer turns the objective of a solver's best votes, and its bound, into an answer.
func (j job) answer(proved bool, best, bound float64) answer {
	if proved {
		bound = best
	}
	return answer{proved, j.origin + j.slope*best, j.origin + j.slope*bound}
}

// number returns the number that a pattern's group finds in a text, or NaN.
func number(text, pattern string) float64 {
	if match := regexp.MustCompile(pattern).FindStringSubmatch(text); match != nil {
		if x, err := strconv.ParseFloat(match[1], 64); err == nil {
			return x
		}
	}
	return math.NaN()
}
