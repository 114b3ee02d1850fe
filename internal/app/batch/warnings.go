package batch

import (
	"fmt"
	"regexp"

	"quorate/internal/read/input"
)

// Warnings gathers the warnings of many runs. A sweep can repeat one warning thousands
// of times, so those that differ only in their figures are listed once, with a count.
// The zero value is empty.
type Warnings struct {
	kinds []*warningKind
	index map[string]*warningKind // by the text without its figures
}

type warningKind struct {
	first string // the first such warning, with the name of its input
	runs  int
}

// figure matches a number that stands alone, and so not the digits in a name such as db1.
var figure = regexp.MustCompile(`\b\d+(?:\.\d+)?(?:e[-+]?\d+)?\b`)

// Add adds the warnings of one run on the named input.
func (w *Warnings) Add(name string, warnings []string) {
	counted := map[string]bool{}
	for _, warning := range warnings {
		key := figure.ReplaceAllString(warning, "#")
		if w.index[key] == nil {
			if w.index == nil {
				w.index = map[string]*warningKind{}
			}
			w.index[key] = &warningKind{first: input.Printable(name + ": " + warning)}
			w.kinds = append(w.kinds, w.index[key])
		}
		if !counted[key] {
			counted[key] = true
			w.index[key].runs++
		}
	}
}

// List returns one line for each kind of warning, in the order in which they arose.
func (w *Warnings) List() []string {
	var lines []string
	for _, kind := range w.kinds {
		line := kind.first
		if kind.runs > 1 {
			line += fmt.Sprintf(" (%d runs have such a warning)", kind.runs)
		}
		lines = append(lines, line)
	}
	return lines
}
