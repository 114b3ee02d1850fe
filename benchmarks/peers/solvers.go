//go:build unix

package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A solver is a program, with the way to run it and to read its output.
type solver struct {
	name    string
	form    string // of the file that quorate emits for it, if it needs one
	command func(j job, limit time.Duration) []string
	read    func(j job, output string) answer
}

// A job is a table made ready for a solver.
type job struct {
	bench
	file string
	// An emitted file's objective stands for the unavailability origin + slope·objective.
	origin, slope float64
}

var solvers = []solver{
	{
		name: "bnb",
		command: func(j job, limit time.Duration) []string {
			return []string{j.program, "solve", j.file, "--format", "json", "--max-vote", j.maxVote, "--time-limit", limit.String()}
		},
		read: func(_ job, output string) answer {
			u := number(output, `"unavailability": ([^,]+)`)
			return answer{strings.Contains(output, `"status": "optimal"`), u, u * (1 - number(output, `"gap": ([^,]+)`))}
		},
	},
	{
		name: "z3", form: "smtlib",
		command: func(j job, limit time.Duration) []string {
			return []string{"z3", fmt.Sprint("-t:", limit.Milliseconds()), j.file}
		},
		read: func(j job, output string) answer {
			if strings.HasPrefix(output, "sat") {
				return j.answer(true, number(output, `objectives\s+\(\s*(\d+)`), 0)
			}
			return j.answer(false, number(output, `interval \d+ (\d+)`), number(output, `interval (\d+)`))
		},
	},
	{
		name: "cbc", form: "lp",
		command: func(j job, limit time.Duration) []string {
			return []string{"cbc", j.file, "seconds", fmt.Sprint(limit.Seconds()), "ratio", "0", "solve"}
		},
		read: func(j job, output string) answer {
			proved := strings.Contains(output, "Result - Optimal solution found")
			return j.answer(proved, number(output, `Objective value:\s+(\S+)`), number(output, `Upper bound:\s+(\S+)`))
		},
	},
	{
		name: "highs", form: "lp",
		command: func(j job, limit time.Duration) []string {
			return []string{"node", "-e", highsScript, j.file, fmt.Sprint(limit.Seconds())}
		},
		read: func(j job, output string) answer {
			proved := strings.Contains(output, "status: Optimal")
			return j.answer(proved, number(output, `Primal bound\s+([\d.e+]+)`), number(output, `Dual bound\s+([\d.e+]+)`))
		},
	},
}

const highsScript = `
const [file, seconds] = process.argv.slice(1);
require("highs")({ print: console.log }).then((highs) => {
	const options = { time_limit: Number(seconds), mip_rel_gap: 0, log_to_console: true, output_flag: true };
	console.log("status:", highs.solve(require("fs").readFileSync(file, "utf8"), options).Status);
});`

func solversNamed(names []string) ([]solver, error) {
	var chosen []solver
	for _, name := range names {
		i := slices.IndexFunc(solvers, func(s solver) bool { return s.name == name })
		if i < 0 {
			return nil, fmt.Errorf("unknown solver %q", name)
		}
		chosen = append(chosen, solvers[i])
	}
	return chosen, nil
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
	j.file = filepath.Join(b.dir, "problem."+s.form)
	return j, os.WriteFile(j.file, text, 0o600)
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
