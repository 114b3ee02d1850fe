package batch

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"iter"
	"slices"
	"strings"

	"quorate/internal/read/input"
)

// MaxRuns is the size of the largest plan.
const MaxRuns = 1_000_000

// A Plan crosses inputs with settings.
type Plan struct {
	path    string
	sources []source
	tables  []Partitions // the ways to make each input's table
	methods []Settings   // the ways to choose votes on each table; Partitions is unset
}

// A Run is one input with one choice of settings.
type Run struct {
	ID       string   `json:"id"`
	Input    string   `json:"input"`
	Settings Settings `json:"settings"`
}

func newRun(name string, settings Settings) Run {
	// Settings hold nothing that JSON cannot express.
	key, _ := json.Marshal(Run{Input: name, Settings: settings})
	sum := sha256.Sum256(key)
	return Run{ID: hex.EncodeToString(sum[:8]), Input: name, Settings: settings}
}

// String describes the run in one line that is safe for a terminal.
func (r Run) String() string {
	s := r.Settings
	terms := slices.Concat([]string{s.Method()}, s.SearchTerms(), Terms(s.Partitions))
	return input.Printable(fmt.Sprintf("%s  %s: %s", r.ID, r.Input, strings.Join(terms, " ")))
}

// A task is the runs that share an input and its partition table.
type task struct {
	source source
	runs   []Run
}

// tasks yields the runs of a shard in the plan's order. They are made as they are
// needed, so that a large plan takes little memory.
func (p *Plan) tasks(shard Shard) iter.Seq[task] {
	return func(yield func(task) bool) {
		position := 0
		for _, s := range p.sources {
			for _, table := range p.tables {
				t := task{source: s}
				for _, settings := range p.methods {
					if shard.has(position) {
						settings.Partitions = table
						t.runs = append(t.runs, newRun(s.name, settings))
					}
					position++
				}
				if len(t.runs) > 0 && !yield(t) {
					return
				}
			}
		}
	}
}

// Runs yields the runs of a shard in the plan's order.
func (p *Plan) Runs(shard Shard) iter.Seq[Run] {
	return func(yield func(Run) bool) {
		for t := range p.tasks(shard) {
			for _, r := range t.runs {
				if !yield(r) {
					return
				}
			}
		}
	}
}

// ids yields the id of every run in the plan's order.
func (p *Plan) ids(yield func(string) bool) {
	for r := range p.Runs(Shard{}) {
		if !yield(r.ID) {
			return
		}
	}
}

// Len returns the number of runs in a shard.
func (p *Plan) Len(shard Shard) int {
	n := 0
	for position := range len(p.sources) * len(p.tables) * len(p.methods) {
		if shard.has(position) {
			n++
		}
	}
	return n
}

// Files returns the paths of the inputs that the plan names, and of their logs' models.
func (p *Plan) Files() []string {
	var paths []string
	for _, s := range p.sources {
		if s.file == nil {
			continue
		}
		if paths = append(paths, s.file.path); s.file.options.Model != "" {
			paths = append(paths, beside(s.file.plan, s.file.options.Model))
		}
	}
	return paths
}
