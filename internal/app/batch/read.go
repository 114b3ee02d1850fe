package batch

import (
	"cmp"
	"reflect"
	"slices"

	"quorate/internal/app/optionname"
	"quorate/internal/read/input"
	"quorate/internal/read/quantity"
	"quorate/internal/read/yamldoc"
)

// maxChoices bounds each list of settings in a plan.
const maxChoices = 1000

// LoadPlan reads a plan, and finds the files that it names, relative to its own.
func LoadPlan(path string) (*Plan, error) {
	data, err := input.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return readPlan(path, data)
}

func readPlan(path string, data []byte) (*Plan, error) {
	root, err := yamldoc.Parse(path, data)
	if err != nil {
		return nil, err
	}
	var r reader
	f := r.fields(root, "inputs", "partitions", "rescore", "backends", "requirements", "limits", "votes", "frontier", "certificates")
	p := &Plan{
		path:    path,
		tables:  choices(&r, f["partitions"], r.partitions),
		methods: r.methods(root, f),
		sources: r.sources(path, f["inputs"]),
	}
	switch runs := len(p.sources) * len(p.tables) * len(p.methods); {
	case r.err != nil:
		return nil, r.err
	case len(p.sources) == 0:
		return nil, input.Errorf(path, 0, `the plan has no inputs; list some, as in "inputs: [models/*.yaml]"`)
	case len(p.methods) == 0:
		return nil, input.Errorf(path, 0, "the plan has neither backends nor votes")
	case runs > MaxRuns:
		return nil, input.Errorf(path, 0, "the plan has %d runs; the most is %d", runs, MaxRuns)
	}
	return p, nil
}

// A reader keeps the first error in a plan, so that the code which reads its many
// optional keys need not check each one.
type reader struct {
	err error
}

func (r *reader) fail(err error) { r.err = cmp.Or(r.err, err) }

// check reports an error from outside the plan's syntax at the node that caused it.
func (r *reader) check(n *yamldoc.Node, err error) {
	if err != nil {
		r.fail(n.Errorf("%s", optionname.PlanKeys(err.Error())))
	}
}

func (r *reader) fields(n *yamldoc.Node, known ...string) map[string]*yamldoc.Node {
	f, err := n.Fields(known...)
	r.fail(err)
	return f
}

// optional returns the zero value for a node that is absent.
func optional[T any](r *reader, n *yamldoc.Node, read func(*yamldoc.Node) (T, error)) (value T) {
	if !n.Empty() {
		var err error
		value, err = read(n)
		r.fail(err)
	}
	return value
}

func (r *reader) text(n *yamldoc.Node) string { return optional(r, n, (*yamldoc.Node).Text) }

func (r *reader) texts(n *yamldoc.Node) []string {
	var texts []string
	for _, item := range n.OneOrMore() {
		texts = append(texts, r.text(item))
	}
	return texts
}

func (r *reader) word(n *yamldoc.Node, what string, known ...string) string {
	return optional(r, n, func(n *yamldoc.Node) (string, error) { return n.Choice(what, known...) })
}

func (r *reader) integer(n *yamldoc.Node, least, most int64) int64 {
	i := optional(r, n, (*yamldoc.Node).Int)
	if !n.Empty() && (i < least || i > most) {
		r.fail(n.Errorf("%d is out of range; it must be from %d to %d", i, least, most))
	}
	return i
}

// duration checks a length of time, and returns it as it was written, since that
// text is part of a run's id.
func (r *reader) duration(n *yamldoc.Node, bare quantity.Unit) string {
	text := r.text(n)
	if text != "" {
		_, err := quantity.Duration(text, bare)
		r.check(n, err)
	}
	return text
}

// share reads a fraction such as 0.01 or 1%.
func (r *reader) share(n *yamldoc.Node) float64 {
	if n.Empty() {
		return 0
	}
	share, err := quantity.Share(r.text(n))
	r.check(n, err)
	return share
}

// choices reads one value or a list of them, less repeats. Where there is none, the
// one choice is what read makes of an absent node: the defaults.
func choices[T any](r *reader, n *yamldoc.Node, read func(*yamldoc.Node) T) []T {
	items := n.OneOrMore()
	if len(items) == 0 {
		return []T{read(nil)}
	}
	if len(items) > maxChoices {
		r.fail(n.Errorf("the list has %d items; the most is %d", len(items), maxChoices))
		return nil
	}
	var values []T
	for _, item := range items {
		v := read(item)
		if !slices.ContainsFunc(values, func(u T) bool { return reflect.DeepEqual(u, v) }) {
			values = append(values, v)
		}
	}
	return values
}

// mapping reads a map with any keys. It returns nil for an empty one.
func mapping[T any](r *reader, n *yamldoc.Node, read func(*yamldoc.Node) T) map[string]T {
	entries, err := n.Entries()
	if r.fail(err); len(entries) == 0 {
		return nil
	}
	m := map[string]T{}
	for _, e := range entries {
		m[e.Key.Value] = read(e.Value)
	}
	return m
}
