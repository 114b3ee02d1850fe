// Package sniff tells models, partition tables and outage logs apart by their content.
package sniff

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/internal/read/outages"
	"quorate/internal/read/tablefile"
)

// A Kind is a kind of input, by the name that messages use.
type Kind string

// The kinds.
const (
	Model Kind = "model"
	Table Kind = "partition table"
	Log   Kind = "outage log"
)

// headSize is how much of a file that is not JSON is looked at.
const headSize = 1 << 20

var modelKeys = []string{"servers", "topology", "defaults", "routers", "links", "domains", "clients", "sites"}

// modelStart matches how most models begin: a section, and an indented key within it.
var modelStart = regexp.MustCompile(`\A(?:#.*\n|\r?\n)*(?:` + strings.Join(modelKeys, "|") + `):\r?\n +[\w-]+: +\{`)

// Tell returns the kind of a file. A faulty file has the kind that it is nearest to,
// so that the right reader says what is wrong. If the user has named the columns of
// a log, any header may be one.
func Tell(name string, data []byte, namedColumns bool) (Kind, error) {
	text, err := input.Text(name, data)
	if err != nil {
		return "", err
	}
	start := strings.TrimSpace(text)
	head := text[:min(len(text), headSize)]
	isJSON := strings.HasPrefix(start, "{") || strings.HasPrefix(start, "[")
	switch {
	case modelStart.MatchString(head): // which saves looking for a header
		return Model, nil
	case !isJSON && tablefile.IsCSV(head):
		return Table, nil
	case !isJSON && input.OpenCSV(name, head, outages.IsHeader) != nil:
		return Log, nil
	}
	if err := foreign(name, head); err != nil && !namedColumns {
		return "", err
	}
	switch {
	case outages.IsProduct(text):
		return Log, nil
	case strings.HasPrefix(start, "{"):
		return tellObject(name, text, namedColumns)
	case strings.HasPrefix(start, "["):
		return Log, nil
	}
	return tellUnusual(name, head, namedColumns)
}

// HasUsualHeader reports whether CSV is a partition table or a log with no doubt.
func HasUsualHeader(data []byte) bool {
	head := string(data[:min(len(data), headSize)])
	return tablefile.IsCSV(head) || input.OpenCSV("", head, func(cells []string) bool { return outages.IsHeader(cells) || outages.IsWideHeader(cells) }) != nil
}

// HasRecords reports whether a text is a monitoring system's own format, or JSON whose
// records have the keys of a log.
func HasRecords(data []byte) bool {
	head := string(data[:min(len(data), headSize)])
	var keys []string
	for path := range input.KeyPaths(head) {
		if strings.Count(path, ".") < 2 { // of a record, or of one in an object's list
			keys = append(keys, path[strings.Index(path, ".")+1:])
		}
	}
	slices.Sort(keys)
	return outages.IsProduct(head) || outages.IsHeader(slices.Compact(keys))
}

// tellUnusual tells text that has none of the usual headers.
func tellUnusual(name, head string, namedColumns bool) (Kind, error) {
	matches := func(pattern string) bool { return regexp.MustCompile(pattern).MatchString(head) }
	const comments = `\A(?:\s|#.*\n)*`
	switch {
	case matches(`(?im)^[ \t{]*["']?(?:` + strings.Join(modelKeys, "|") + `)["']?[ \t]*:[ \t]*(?:$|[^\w\s]|\S+\s*(?:$|#))`):
		return Model, nil
	case matches(`(?im)\A\s*<|^\s*(?:strict\s+)?(?:di)?graph\b.*\s*[\[{]`):
		return "", isTopology(name, "")
	case matches(`\A\s*(?://|/\*|#).*\n\s*(?:\[|\{\s*")`):
		return "", input.Errorf(name, 1, "JSON has no comments; remove this line")
	case namedColumns:
		return Log, nil
	case matches(comments + `(?:---|%YAML|- |\{|["']?[\w$-]+["']?:(?:[ \t][^,;\n]*|[ \t]*[\[{].*)?(?:\n|\z))`):
		return Model, nil
	}
	hasColumns := func(n int) bool {
		return input.OpenCSV(name, head, func(cells []string) bool { return len(cells) >= n }) != nil
	}
	switch {
	case hasColumns(3), input.OpenCSV(name, head, outages.IsWideHeader) != nil:
		return Log, nil
	case hasColumns(2):
		return Table, nil
	}
	return "", input.Errorf(name, 1, "this is not a model (YAML or JSON with servers:), a partition table "+
		"(CSV with the header group,probability), an outage log (CSV or JSON with server,start,end), "+
		"monitoring data or a cluster's configuration")
}

// tellObject tells a text that starts with a brace, by the keys of its first object.
func tellObject(name, text string, namedColumns bool) (Kind, error) {
	j := input.NewJSON(name, text)
	told := errors.New("the rest need not be read")
	kind := Model
	var keys []string
	err := j.Object(func(key string) error {
		key = input.Fold(key)
		keys = append(keys, key)
		switch next := j.Peek(); {
		case key == "servers" && next == '{':
			kind = Model
			return told
		case key == "groups" && next == '[':
			kind = Table
			return told
		case j.AtRecords() && !slices.Contains(modelKeys, key):
			kind = Log
		}
		return j.Skip()
	})
	switch {
	case errors.Is(err, told):
		return kind, nil
	case slices.Contains(keys, "nodes") && (slices.Contains(keys, "links") || slices.Contains(keys, "edges")):
		return "", isTopology(name, "")
	case namedColumns, outages.IsHeader(keys), outages.IsWideHeader(keys), err == nil && j.Peek() == '{':
		return Log, nil
	}
	return kind, nil // a model may be YAML in braces, which is not JSON
}
