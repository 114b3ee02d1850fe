package sat

import (
	"strings"
	"testing"
)

// A reply counts as a proof only if it says so, and a model has a value for each variable.
func FuzzReadModel(f *testing.F) {
	for _, seed := range []string{"c hello\ns SATISFIABLE\nv 1 -2\nv 3 0\n", "s UNSATISFIABLE\n", "s UNKNOWN", "v -9223372036854775808"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, reply string) {
		const vars = 3
		switch model, err := readModel(reply, vars); {
		case err != nil && model != nil, model != nil && len(model) != vars+1:
			t.Errorf("got %v and %v", model, err)
		case err == nil && model == nil && !strings.Contains(reply, "UNSATISFIABLE"):
			t.Error("the reply is taken for a proof")
		}
	})
}
