package export

import (
	"bytes"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// A file is a user's configuration, kept so that it can be printed again with a
// few lines changed and every other byte as it was.
type file struct {
	lines   []string // decoded, without their ends
	raw     []string // as they were saved, with their ends
	newline string
}

func newFile(data []byte, text string) file {
	f := file{lines: strings.Split(text, "\n"), raw: strings.SplitAfter(string(data), "\n"), newline: "\n"}
	if len(f.raw) != len(f.lines) || bytes.IndexByte(data, 0) >= 0 {
		// Neither product reads UTF-16, so nothing is lost by writing UTF-8.
		f.raw = strings.SplitAfter(text, "\n")
	}
	if strings.HasSuffix(f.raw[0], "\r\n") {
		f.newline = "\r\n"
	}
	return f
}

// edits are changes to a [file], by line numbers from 1.
type edits struct {
	replaced map[int]string
	removed  map[int]bool
	added    map[int][]string // after the line
}

func newEdits() edits { return edits{map[int]string{}, map[int]bool{}, map[int][]string{}} }

func (e edits) add(after int, line string) { e.added[after] = append(e.added[after], line) }

func (e edits) remove(first, last int) {
	for line := first; line <= last; line++ {
		e.removed[line] = true
	}
}

// edited returns the file with the edits made.
func (f file) edited(e edits) string {
	var b strings.Builder
	for i, raw := range f.raw {
		if line, ok := e.replaced[i+1]; ok {
			raw = encodedLike(raw, line) + raw[len(strings.TrimRight(raw, "\r\n")):]
		}
		if !e.removed[i+1] {
			b.WriteString(raw)
		}
		for _, line := range e.added[i+1] {
			if !strings.HasSuffix(b.String(), "\n") {
				b.WriteString(f.newline)
			}
			b.WriteString(line + f.newline)
		}
	}
	return b.String()
}

// voteLine matches the lines that follow from the votes, and so change with them.
var voteLine = regexp.MustCompile(`^(group\.\d|weight\.\d|(quorum_votes|expected_votes|config_version)\s*:)`)

// LostLine returns the number of the first line of a configuration that a new text
// lacks, apart from blank lines and those that hold votes. It is 0 if there is none.
func LostLine(old []byte, text string) int {
	plain := func(line string) string {
		return asParticipant(strings.TrimSpace(line))
	}
	kept := map[string]bool{"": true}
	for line := range strings.Lines(text) {
		kept[plain(line)] = true
	}
	for i, line := range strings.Split(string(old), "\n") {
		if line = plain(line); !kept[line] && !voteLine.MatchString(line) {
			return i + 1
		}
	}
	return 0
}

// encodedLike returns a line in the encoding of the one that it replaces.
func encodedLike(raw, line string) string {
	if legacy, err := charmap.Windows1252.NewEncoder().String(line); err == nil && !utf8.ValidString(raw) {
		return legacy
	}
	return line
}

// indent returns the white space at the start of a line.
func (f file) indent(line int) string {
	text := f.lines[line-1]
	return text[:len(text)-len(strings.TrimLeft(text, " \t"))]
}

// A setting is a key with its value, on the lines from line to last.
type setting struct {
	key, value string
	line, last int
}

// set gives a setting a new value, keeping the way in which it is written.
func (f file) set(e edits, s setting, value string) {
	if value == s.value {
		return
	}
	text := f.lines[s.line-1]
	if at := strings.LastIndex(text, s.value); at >= 0 && s.last == s.line {
		e.replaced[s.line] = text[:at] + value + text[at+len(s.value):]
		return
	}
	// Only Java properties can have a value with escapes or on several lines.
	e.replaced[s.line] = f.indent(s.line) + s.key + "=" + value
	e.remove(s.line+1, s.last)
}
