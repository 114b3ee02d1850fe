package inventory

import (
	"errors"
	"fmt"
	"iter"
	"regexp"
	"strings"
	"unicode"

	"quorate/internal/read/input"
	"quorate/internal/read/yamldoc"
)

// Ansible's INI is not the INI of other programs: a section lists hosts, each with
// variables that are quoted as in a shell. So it has a parser of its own.

var (
	iniSection = regexp.MustCompile(`^\[([^:\[\]\s"',]+)(?::(\w+))?\]\s*(?:[#;].*)?$`)
	iniHost    = regexp.MustCompile(`^[\pL\pN\pM_.:\[\]-]+$`)
	// databaseSection matches the sections of my.cnf, whose options can look like hosts.
	databaseSection = regexp.MustCompile(`(?m)^\s*(\[(mysqld|mysqld_safe|mariadbd|client-server)\]|wsrep[_-]\w+\s*=|!include)`)
)

// iniLines returns the lines that are neither empty nor comments, with their numbers.
func iniLines(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			number++
			if line = strings.TrimSpace(line); line != "" && line[0] != '#' && line[0] != ';' && !yield(number, line) {
				return
			}
		}
	}
}

// isAnsibleINI reports whether a text starts with hosts in a section, or with hosts that
// have Ansible's own variables. A fault after that is left for the reader to report.
func isAnsibleINI(text string) bool {
	inSection, listsHosts, hosts := false, true, 0
	for _, line := range iniLines(head(text)) {
		if m := iniSection.FindStringSubmatch(line); m != nil {
			inSection, listsHosts = true, m[2] == ""
		} else if listsHosts {
			if _, _, err := parseHostLine(line); err != nil {
				return false
			}
			hosts++
		}
		if hosts > 0 && (inSection || strings.Contains(line, " ansible_")) {
			return !databaseSection.MatchString(head(text)) || strings.Contains(head(text), ":vars]")
		}
	}
	return false
}

func (inv *Inventory) readINI(text string) error {
	if len(text) > yamldoc.MaxBytes {
		return input.Errorf(inv.name, 0, "the file is over the limit of %d MB for %s", yamldoc.MaxBytes>>20, Ansible)
	}
	g, kind := inv.groups[everyHost], ""
	for number, line := range iniLines(text) {
		var err error
		if m := iniSection.FindStringSubmatch(line); m != nil {
			if kind = m[2]; kind != "" && kind != "hosts" && kind != "children" && kind != "vars" {
				return input.Errorf(inv.name, number, "a section ends in :children or :vars, not in :%.60s", kind)
			}
			g, err = inv.group(m[1], number)
		} else {
			err = inv.readINILine(g, kind, line, number)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (inv *Inventory) readINILine(g *group, kind, line string, number int) error {
	switch kind {
	case "vars":
		key, value, found := strings.Cut(line, "=")
		if !found {
			return input.Errorf(inv.name, number, "expected KEY=VALUE, found %.60q", line)
		}
		if words, err := shellWords(value); err == nil {
			g.vars.set(strings.TrimSpace(key), strings.Join(words, " "))
		}
		return nil
	case "children":
		words, err := shellWords(line)
		if err != nil || len(words) != 1 {
			return input.Errorf(inv.name, number, "expected the name of a group, found %.60q", line)
		}
		child, err := inv.group(words[0], number)
		g.children = append(g.children, child)
		return err
	}
	pattern, vars, err := parseHostLine(line)
	if err != nil {
		return input.Errorf(inv.name, number, "%w", err)
	}
	return inv.listPattern(g, pattern, vars, number)
}

func parseHostLine(line string) (pattern string, vars map[string]string, err error) {
	words, err := shellWords(line)
	if err != nil {
		return "", nil, err
	}
	if len(words) == 0 || !iniHost.MatchString(words[0]) || strings.HasSuffix(words[0], ":") || words[0] == "---" {
		return "", nil, fmt.Errorf("expected a host's name, found %.60q", line)
	}
	vars = map[string]string{}
	for _, word := range words[1:] {
		key, value, found := strings.Cut(word, "=")
		if !found || key == "" {
			return "", nil, fmt.Errorf("expected KEY=VALUE after the host's name, found %.60q", word)
		}
		vars[key] = value
	}
	return words[0], vars, nil
}

// shellWords splits a line at the spaces outside quotes, and ends it at a comment.
func shellWords(line string) ([]string, error) {
	var words []string
	var word strings.Builder
	quote, escaped := rune(0), false
	endWord := func() {
		if word.Len() > 0 {
			words = append(words, word.String())
			word.Reset()
		}
	}
	for _, r := range line {
		switch {
		case escaped:
			word.WriteRune(r)
			escaped = false
		case r == '\\' && quote != '\'':
			escaped = true
		case quote != 0 && r == quote:
			quote = 0
		case quote != 0:
			word.WriteRune(r)
		case r == '"' || r == '\'':
			quote = r
		case r == '#':
			endWord()
			return words, nil
		case unicode.IsSpace(r):
			endWord()
		default:
			word.WriteRune(r)
		}
	}
	if quote != 0 {
		return nil, errors.New("a quote is never closed")
	}
	endWord()
	return words, nil
}
