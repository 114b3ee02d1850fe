package outages

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"quorate/internal/read/input"
)

// listSeparator joins the items of a JSON list into one cell. No name can hold it.
const listSeparator = "\n"

// labelNames head the columns that tell a server's checks or alerts apart. The end of one
// alert is not the end of another.
const labelNames = "fingerprint labelsalertname alertname alert check checkname trigger problem probe metric metricname measurement field service job source"

const maxLabels = 3

// A seriesKey holds the cells that say which series a row belongs to.
type seriesKey struct {
	server string
	labels [maxLabels]string
}

// targetsOf returns the series that a row adds to: one for each server that it names.
func (p *parser) targetsOf(row input.Row) ([]*series, error) {
	l := p.layout
	key := seriesKey{server: l.cell(row, serverRole)}
	for i, column := range l.labels {
		key.labels[i] = row.Cells[column]
	}
	if targets, known := p.targets[key]; known {
		return targets, nil
	}
	if i := slices.Index(key.labels[:len(l.labels)], ""); i >= 0 && p.source.product.labels == "" && !l.isBlank(row) {
		// A label that some rows lack cannot pair a failure with its recovery.
		l.labels, p.again = slices.Delete(l.labels, i, i+1), true
	}
	var metric string
	if l.metric != none {
		metric = row.Cells[l.metric]
	}
	names := p.split(key.server)
	if len(names) == 0 && l.isList {
		p.warn(fmt.Sprintf("rows whose %.60q is empty were left out", p.source.header[l.column[serverRole]]))
	} else if len(names) == 0 {
		return nil, fmt.Errorf("the column %q names no server", p.source.header[l.column[serverRole]])
	}
	var targets []*series
	for _, name := range names {
		s, err := p.seriesOf(seriesKey{name, key.labels}, metric)
		if err != nil {
			return nil, err
		}
		targets = append(targets, s)
	}
	p.targets[key] = targets
	return targets, nil
}

// seriesOf returns the series of one server, and adds it and its subject if they are new.
func (p *parser) seriesOf(key seriesKey, metric string) (*series, error) {
	key.server = norm.NFC.String(key.server) // systems differ in how they store accents
	if known := p.targets[key]; len(known) == 1 {
		return known[0], nil
	}
	if len(p.targets) >= MaxSubjects {
		return nil, fmt.Errorf("the log has over %d servers or series; choose some with LogOptions.Where", MaxSubjects)
	}
	subject, known := p.index[key.server]
	if !known {
		if strings.ContainsFunc(key.server, unicode.IsControl) {
			return nil, fmt.Errorf("the name %.60q holds a control character", key.server)
		}
		subject = len(p.subjects)
		p.index[key.server] = subject
		p.subjects = append(p.subjects, Subject{Name: strings.Clone(key.server), Line: p.line})
	}
	s := &series{subject: subject, scale: p.layout.scale}
	if metric != "" && !p.words.given() {
		if s.scale = scaleOfMetric(metric); s.scale == wordsOnly {
			return nil, fmt.Errorf("the metric %.60q is not known to say whether a server is up; query up or probe_success, "+
				"or give its values as in LogOptions.Columns down=0,up=1", metric)
		}
	}
	p.subjects[subject].series = append(p.subjects[subject].series, s)
	p.targets[key] = []*series{s}
	return s, nil
}

// split returns the names in a server's cell.
func (p *parser) split(cell string) []string {
	switch {
	case strings.Contains(cell, listSeparator):
		return items(cell, listSeparator)
	case p.lists[norm.NFC.String(cell)]:
		return looseItems(cell)
	case slices.Contains(p.options.Names, cell):
	case p.layout.isList, strings.HasPrefix(cell, `['`), strings.HasPrefix(cell, `["`):
		return items(cell, commas)
	case cell == "":
		return nil
	}
	return []string{cell}
}

const commas = ",;|"

// items splits a list, which may be in the brackets and quotes of Python or JSON.
func items(list, separators string) []string {
	if inner, found := strings.CutPrefix(list, "["); found && strings.HasSuffix(list, "]") {
		list = inner[:len(inner)-1]
	}
	var names []string
	for item := range strings.FieldsFuncSeq(list, func(r rune) bool { return strings.ContainsRune(separators, r) }) {
		if item = strings.Trim(strings.TrimSpace(item), `"'`); item != "" && len(names) < input.MaxColumns {
			names = append(names, item)
		}
	}
	return names
}

// looseItems splits a list as people type it: at commas if it has any, and otherwise at
// spaces and the signs for "and".
func looseItems(list string) []string {
	list = strings.NewReplacer(" and ", ",", " & ", ",").Replace(list)
	if strings.ContainsAny(list, commas) {
		return items(list, commas)
	}
	return items(list, " +/&")
}

// learnLists finds the names that are really lists of servers. "db1, db2" is one and
// "Portland, OR" is not, so there must be evidence: with commas, an item that is a name
// on its own or items that differ only in their digits; with spaces, only known names.
func (p *parser) learnLists() {
	isName := func(item string) bool {
		_, alone := p.index[item]
		return alone || input.MatchHost(item, p.options.Names) >= 0
	}
	letters := func(item string) string {
		return strings.Join(strings.FieldsFunc(item, unicode.IsDigit), "")
	}
	for i, s := range p.subjects {
		if !strings.ContainsAny(s.Name, commas+" +/&") || p.lists[s.Name] || p.layout.form == wide || slices.Contains(p.options.Names, s.Name) {
			continue
		}
		names, hasCommas := looseItems(s.Name), strings.ContainsAny(s.Name, commas)
		switch {
		case len(names) == 0 || len(names) == 1 && !hasCommas:
		case !slices.ContainsFunc(names, func(name string) bool { return !isName(name) }),
			hasCommas && slices.ContainsFunc(names, isName),
			hasCommas && !slices.ContainsFunc(names, func(name string) bool { return letters(name) != letters(names[0]) }):
			p.lists[s.Name], p.again = true, true
		case hasCommas:
			p.subjects[i].warn("it was taken for one name; if it is a list, call the column servers")
		}
	}
}

// warn adds a warning about a subject, unless it is there already.
func (s *Subject) warn(warning string) {
	if !slices.Contains(s.Warnings, warning) {
		s.Warnings = append(s.Warnings, warning)
	}
}
