package batch

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/bmatcuk/doublestar/v4"

	"quorate/internal/read/input"
	"quorate/internal/read/yamldoc"
	"quorate/quorum"
)

// sources reads the inputs of the plan at path. One that is named twice counts once.
func (r *reader) sources(path string, n *yamldoc.Node) []source {
	var all []source
	seen := map[string]bool{}
	for _, item := range n.OneOrMore() {
		if r.err != nil {
			break
		}
		for _, s := range r.input(path, item) {
			if !seen[s.name] {
				seen[s.name] = true
				all = append(all, s)
			}
		}
		if len(all) > MaxRuns {
			r.fail(item.Errorf("the plan has over %d inputs", MaxRuns))
		}
	}
	return all
}

func (r *reader) input(plan string, n *yamldoc.Node) []source {
	if n.Kind != yamldoc.Map {
		return r.files(plan, n, &fileOptions{})
	}
	f := r.fields(n, append([]string{"generate", "files"}, fileKeys...)...)
	switch {
	case f["files"] != nil && f["generate"] == nil:
		return r.files(plan, f["files"], r.fileOptions(f))
	case f["generate"] != nil && len(f) == 1:
		return r.sweep(f["generate"])
	}
	r.fail(n.Errorf(`an input is a file pattern, "files" with the options of a log, or "generate" alone`))
	return nil
}

var fileKeys = []string{"encoding", "columns", "where", "from", "until", "time_zone", "date_order", "servers", "top", "model", "epsilon"}

func (r *reader) fileOptions(f map[string]*yamldoc.Node) *fileOptions {
	o := &fileOptions{
		Encoding: r.text(f["encoding"]),
		Columns:  mapping(r, f["columns"], r.text), Where: mapping(r, f["where"], r.texts),
		From: r.text(f["from"]), Until: r.text(f["until"]), TimeZone: r.text(f["time_zone"]), DateOrder: r.text(f["date_order"]),
		Servers: r.texts(f["servers"]), Top: int(r.integer(f["top"], 1, quorum.MaxServers)), Model: r.text(f["model"]),
	}
	if f["epsilon"] != nil {
		o.Epsilon = new(optional(r, f["epsilon"], (*yamldoc.Node).Float))
	}
	return o
}

// files finds the files that some patterns match. The plan is never its own input.
func (r *reader) files(plan string, n *yamldoc.Node, options *fileOptions) []source {
	var found []source
	for _, item := range n.OneOrMore() {
		pattern := r.text(item)
		names, err := glob(filepath.Dir(plan), pattern)
		r.check(item, err)
		before := len(found)
		for _, name := range names {
			if path := beside(plan, name); path != filepath.Clean(plan) {
				name = strings.Join(append([]string{name}, Terms(*options)...), " ")
				found = append(found, source{name: name, file: &file{path, plan, options}})
			}
		}
		if len(found) == before {
			r.fail(item.Errorf("no file matches %q; paths are relative to the plan", pattern))
		}
	}
	return found
}

// beside returns the path of a file that a plan names.
func beside(plan, name string) string {
	if filepath.IsAbs(name) {
		return filepath.Clean(name)
	}
	return filepath.Join(filepath.Dir(plan), name)
}

// glob returns the names, relative to dir and with forward slashes, of the files
// that match a pattern.
func glob(dir, pattern string) ([]string, error) {
	pattern = filepath.ToSlash(filepath.Clean(pattern))
	if filepath.IsAbs(pattern) {
		dir = ""
	}
	// A name such as "site[1].yaml" is taken literally if that file exists.
	if info, err := os.Stat(filepath.Join(dir, pattern)); err == nil && info.Mode().IsRegular() {
		return []string{pattern}, nil
	}
	base, rest := doublestar.SplitPattern(pattern)
	names, err := doublestar.Glob(os.DirFS(filepath.Join(dir, base)), rest, doublestar.WithFilesOnly(), doublestar.WithNoFollow())
	for i, name := range names {
		names[i] = filepath.ToSlash(filepath.Join(base, name))
	}
	slices.SortFunc(names, input.CompareNames)
	return names, err
}

// sweep reads the lists of a generator's settings, and crosses them.
func (r *reader) sweep(n *yamldoc.Node) []source {
	f := r.fields(n, "routers", "servers", "seeds", "links", "units", "spread")
	if f["routers"] == nil || f["servers"] == nil {
		r.fail(n.Errorf(`"generate" needs "routers" and "servers"`))
	}
	units := choices(r, f["units"], func(n *yamldoc.Node) string { return r.word(n, "reading of the units", "minutes", "seconds", "same") })
	spreads := choices(r, f["spread"], func(n *yamldoc.Node) float64 { return optional(r, n, (*yamldoc.Node).Float) })
	routers := r.numbers(f["routers"], 1, math.MaxInt32, 0)
	links := r.numbers(f["links"], 1, math.MaxInt32, 0)
	servers := r.numbers(f["servers"], 1, quorum.MaxServers, 0)
	seeds := r.numbers(f["seeds"], 0, math.MaxInt64, defaultSeed)

	all := []Generator{{}}
	all = cross(r, n, all, routers, func(g *Generator, i int64) { g.Routers = int(i) })
	all = cross(r, n, all, links, func(g *Generator, i int64) { g.Links = int(i) })
	all = cross(r, n, all, units, func(g *Generator, u string) { g.Units = u })
	all = cross(r, n, all, spreads, func(g *Generator, s float64) { g.Spread = s })
	all = cross(r, n, all, servers, func(g *Generator, i int64) { g.Servers = int(i) })
	all = cross(r, n, all, seeds, func(g *Generator, i int64) { g.Seed = uint64(i) })
	sources := make([]source, len(all))
	for i := range all {
		sources[i] = source{name: strings.Join(Terms(all[i]), " "), generate: &all[i]}
	}
	return sources
}

// cross returns each of base with each of values set in it.
func cross[T, V any](r *reader, n *yamldoc.Node, base []T, values []V, set func(*T, V)) []T {
	if len(base)*len(values) > MaxRuns {
		r.fail(n.Errorf("the plan has over %d runs", MaxRuns))
		return nil
	}
	crossed := make([]T, 0, len(base)*len(values))
	for _, b := range base {
		for _, v := range values {
			set(&b, v)
			crossed = append(crossed, b)
		}
	}
	return crossed
}

// numbers reads a number, a range such as 2..10, or a list of those.
func (r *reader) numbers(n *yamldoc.Node, least, most, absent int64) []int64 {
	if n.Empty() {
		return []int64{absent}
	}
	if len(n.OneOrMore()) == 0 {
		r.fail(n.Errorf("the list is empty"))
	}
	var numbers []int64
	for _, item := range n.OneOrMore() {
		from, to, isRange := strings.Cut(item.Value, "..")
		if !isRange {
			numbers = append(numbers, r.integer(item, least, most))
			continue
		}
		first, errFirst := strconv.ParseInt(strings.TrimSpace(from), 10, 64)
		last, errLast := strconv.ParseInt(strings.TrimSpace(to), 10, 64)
		switch {
		case errFirst != nil || errLast != nil || first < least || first > last || last > most:
			r.fail(item.Errorf("%s is no range; it must be LOW..HIGH, within %d..%d", item, least, most))
		case last-first >= int64(MaxRuns-len(numbers)):
			r.fail(item.Errorf("the plan has over %d runs", MaxRuns))
		default:
			for i := range last - first + 1 {
				numbers = append(numbers, first+i)
			}
		}
	}
	return numbers
}
