package topology

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"quorate/internal/read/input"
	"quorate/internal/read/quantity"
)

// lengthNames lists the attributes that may hold a link's length, best first.
var lengthNames = []string{"km", "length", "dist", "distance"}

// kilometres holds the length of each unit that NetBox knows.
var kilometres = map[string]float64{
	"km": 1, "kilometers": 1, "kilometres": 1, "m": 1e-3, "meters": 1e-3, "metres": 1e-3, "cm": 1e-5, "centimeters": 1e-5,
	"mi": 1.609344, "miles": 1.609344, "ft": 0.3048e-3, "feet": 0.3048e-3, "in": 0.0254e-3, "inches": 0.0254e-3,
}

// withUnit returns the first attribute that is called name, or name and a unit as in
// "MTTF (days)" and length_in_m. It returns the folded key, and the unit or "".
func (a Attributes) withUnit(name string, isUnit func(string) bool) (key, unit string, ok bool) {
	name = input.Fold(name)
	for k, value := range a {
		rest, found := strings.CutPrefix(k, name)
		if !isUnit(rest) {
			if rest = strings.TrimPrefix(rest, "in"); k != name && !isUnit(rest) {
				continue
			}
		}
		if found && value != "" && (!ok || k < key) {
			key, unit, ok = k, rest, true
		}
	}
	return key, unit, ok
}

func isTimeUnit(word string) bool { _, ok := quantity.ParseUnit(word); return ok }

func isLengthUnit(word string) bool { return kilometres[word] > 0 }

func isPercent(word string) bool { return word == "percent" || word == "pct" }

// Has reports whether any node or link has an attribute, with or without a unit in its name.
func (g *Graph) Has(name string) bool {
	for a := range g.allAttributes {
		if _, _, ok := a.withUnit(name, func(word string) bool { return isTimeUnit(word) || isLengthUnit(word) || isPercent(word) }); ok {
			return true
		}
	}
	return false
}

func (g *Graph) allAttributes(yield func(Attributes) bool) {
	for _, n := range g.Nodes {
		if !yield(n.Attributes) {
			return
		}
	}
	for _, l := range g.Links {
		if !yield(l.Attributes) {
			return
		}
	}
}

// Time returns the time in the named attribute. A bare number gets the unit that ends the
// attribute's name, if there is one.
func (g *Graph) Time(a Attributes, name string) (text string, ok bool) {
	key, word, ok := a.withUnit(name, isTimeUnit)
	unit, _ := quantity.ParseUnit(word)
	unit = cmp.Or(unit, quantity.UnitOfColumn(name))
	if text = input.Ungroup(g.useAmount(a, key)); isBare(text) && unit != quantity.NoUnit {
		text += " " + unit.String()
	}
	return text, ok
}

// Share returns the share in the named attribute, with a percent sign if its name has one.
func (g *Graph) Share(a Attributes, name string) (text string, ok bool) {
	key, _, ok := a.withUnit(name, isPercent)
	if text = g.use(a, key); isBare(text) && (strings.HasSuffix(key, "percent") || strings.HasSuffix(key, "pct")) {
		text += "%"
	}
	return text, ok
}

func isBare(text string) bool {
	_, ok := input.Number(text)
	return ok && !strings.HasSuffix(text, "%")
}

// use returns an attribute, and records that its key has been read.
func (g *Graph) use(a Attributes, key string) string {
	if key == "" {
		return ""
	}
	g.used[key] = true
	return a[key]
}

// useAmount is like use, for a figure that may run to thousands. Where semicolons separate
// cells the comma is often decimal, and 1.500 then stands for 1500.
func (g *Graph) useAmount(a Attributes, key string) string {
	text := g.use(a, key)
	if !g.semicolons && !g.decimalCommas || !input.PointInDoubt(text) {
		return text
	}
	if g.decimalCommas {
		return strings.Replace(text, ".", "", 1)
	}
	const warning = "the point in a number such as 1.500 was taken to be decimal; if the topology marks thousands with it, leave it out"
	if !slices.Contains(g.Warnings, warning) {
		g.Warnings = append(g.Warnings, warning)
	}
	return text
}

// noteMarks records what a row of CSV shows of its decimal mark.
func (g *Graph) noteMarks(csv *input.CSV, row input.Row) {
	g.semicolons = csv.Separator() == ';'
	g.decimalCommas = g.decimalCommas || slices.ContainsFunc(row.Cells, input.HasDecimalComma)
}

// Length returns the length of a link in kilometres, or nil if it is not known. It is
// in the named attribute, or else in one with a usual name, or else it is the distance
// between the link's ends. With an error about an attribute, it is still that distance.
func (g *Graph) Length(l Link, name string) (km *float64, err error) {
	for _, name := range append([]string{name}, lengthNames...) {
		key, unit, ok := l.Attributes.withUnit(name, isLengthUnit)
		if !ok {
			continue
		}
		if words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) }); unit == "" && len(words) > 0 && isLengthUnit(words[len(words)-1]) {
			unit = words[len(words)-1]
		}
		stated, _ := l.Attributes.Get("length_unit")
		if km, err = parseLength(g.useAmount(l.Attributes, key), cmp.Or(unit, stated, "km")); err == nil {
			return km, nil
		}
		break
	}
	if from, to := g.Nodes[l.Ends[0]].Place, g.Nodes[l.Ends[1]].Place; from != nil && to != nil {
		km = new(from.Distance(*to))
	}
	return km, err
}

// parseLength reads a length such as 1200 or "3 m". A bare number is in the given unit.
func parseLength(text, unit string) (*float64, error) {
	digits := strings.TrimRightFunc(text, unicode.IsLetter)
	unit = cmp.Or(text[len(digits):], unit)
	digits = input.Ungroup(strings.TrimSpace(digits))
	length, ok := input.Number(digits)
	switch {
	case input.CommaInDoubt(digits):
		return nil, fmt.Errorf("the comma in the length %q is ambiguous; leave it out, or write a decimal point", text)
	case !ok || length < 0:
		return nil, fmt.Errorf(`expected a length such as 1200 or "3 m", found %.60q`, text)
	case !isLengthUnit(strings.ToLower(unit)):
		return nil, fmt.Errorf("the unit %.20q is none of km, m, cm, mi, ft and in", unit)
	}
	return new(length * kilometres[strings.ToLower(unit)]), nil
}

// figureWords lists the figures of a model, each with the parts of a name that suggest it.
var figureWords = [...][]string{
	{"mttr", "repair", "downtime", "outage"},
	{"mttf", "mtbf", "fail"},
	{"availability", "avail", "uptime", "reliab"},
	{"km", "length", "distance"},
	{"rtt", "latency"},
}

// figureOf returns the figure that the folded name of an attribute suggests, or "".
func figureOf(key string) string {
	if key == "sla" {
		return "availability"
	}
	for _, words := range figureWords {
		if slices.ContainsFunc(words, func(word string) bool { return strings.Contains(key, word) }) {
			return words[0]
		}
	}
	return ""
}

// WarnOfUnread adds a warning about the attributes that look like figures, and that no
// call of Time, Share or Length has read.
func (g *Graph) WarnOfUnread() {
	unread := map[string]bool{}
	for a := range g.allAttributes {
		for key, value := range a {
			if !g.used[key] && !unread[key] && value != "" && value[0] <= '9' && value[0] >= '.' && figureOf(key) != "" {
				unread[key] = true
			}
		}
	}
	if names := g.spelled(unread); names != nil {
		g.Warnings = append(g.Warnings, fmt.Sprintf("the topology's %s may be figures, but were not read; to use one, name it under the model's topology, as in attributes: {%s: %s}",
			input.List(names), figureOf(input.Fold(names[0])), strconv.Quote(names[0])))
	}
}

// Describe says in a few words how the file was read: its form, its size, and the attributes
// that calls of Time, Share and Length have taken figures from.
func (g *Graph) Describe() string {
	count := func(n int, noun string) string {
		if n != 1 {
			noun += "s"
		}
		return fmt.Sprint(n, " ", noun)
	}
	details := count(len(g.Nodes), "node") + ", " + count(len(g.Links), "link")
	if len(g.used) > 0 {
		details += "; figures from " + strings.Join(g.spelled(g.used), ", ")
	}
	return input.Printable(g.Form + " (" + details + ")")
}

// spelled returns attributes' names as the file has them, in order.
func (g *Graph) spelled(keys map[string]bool) []string {
	var names []string
	for _, key := range slices.Sorted(maps.Keys(keys)) {
		names = append(names, cmp.Or(g.spellings[key], key))
	}
	return names
}

// warnOfLookalikes adds a warning if two nodes' names differ only in letter case.
func (g *Graph) warnOfLookalikes() {
	first := map[string]string{}
	for _, name := range g.Names() {
		if other, seen := first[strings.ToLower(name)]; seen {
			g.Warnings = append(g.Warnings, fmt.Sprintf("the topology's %.60q and %.60q differ only in letter case, and count as two nodes", other, name))
			return
		}
		first[strings.ToLower(name)] = name
	}
}
