// Package transcript reads the terminal sessions that the manual shows, so that a
// test can run them.
//
// A session is a fenced block marked "console". A line that begins with "$ " is a
// command, continued on the next line if it ends in a backslash, and the lines after
// it are its output. There, a line "..." stands for any lines, and "..." within a
// line for any text.
package transcript

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

const wildcard = "..."

// A Page is a Markdown document.
type Page struct {
	Sessions [][]*Command
	lines    []string
}

// A Command is a command line with the output that the page shows for it.
type Command struct {
	Line   int // in the page, from 1
	Text   string
	Output []string

	indent   string
	from, to int // the page's lines that hold the output
}

// Parse finds the sessions of a page.
func Parse(markdown string) (*Page, error) {
	p := &Page{lines: strings.Split(markdown, "\n")}
	for i := 0; i < len(p.lines); i++ {
		indent, info, fenced := strings.Cut(p.lines[i], "```")
		if !fenced || strings.TrimSpace(indent) != "" {
			continue
		}
		length := slices.Index(p.lines[i+1:], indent+"```")
		if length < 0 {
			return nil, fmt.Errorf("line %d: the block never ends", i+1)
		}
		if info == "console" {
			if err := p.parseSession(indent, i+1, i+1+length); err != nil {
				return nil, err
			}
		}
		i += length + 1
	}
	return p, nil
}

func (p *Page) parseSession(indent string, from, to int) error {
	var session []*Command
	var c *Command
	for i := from; i < to; i++ {
		line := strings.TrimPrefix(p.lines[i], indent)
		switch text, isCommand := strings.CutPrefix(line, "$ "); {
		case isCommand:
			c = &Command{Line: i + 1, Text: text, indent: indent, from: i + 1}
			session = append(session, c)
		case c == nil:
			return fmt.Errorf("line %d: a session must begin with a command", i+1)
		case strings.HasSuffix(c.Text, `\`):
			c.Text += "\n" + line
			c.from++
		default:
			c.Output = append(c.Output, line)
		}
		c.to = i + 1
	}
	if session != nil {
		p.Sessions = append(p.Sessions, session)
	}
	return nil
}

// Matches reports whether the page shows output for the command, apart from spaces
// at the ends of lines and empty lines at the end.
func (c *Command) Matches(output string) bool {
	var pattern, got strings.Builder
	for _, line := range split(strings.Join(c.Output, "\n")) {
		if strings.TrimSpace(line) == wildcard {
			pattern.WriteString(`(?:.*\n)*`)
			continue
		}
		pattern.WriteString(strings.ReplaceAll(regexp.QuoteMeta(line), regexp.QuoteMeta(wildcard), ".*") + `\n`)
	}
	for _, line := range split(output) {
		got.WriteString(line + "\n")
	}
	return regexp.MustCompile(`\A` + pattern.String() + `\z`).MatchString(got.String())
}

// Update makes output the command's output, unless what is shown has a wildcard,
// which only a person can place again. It reports whether it did.
func (c *Command) Update(output string) bool {
	if strings.Contains(strings.Join(c.Output, "\n"), wildcard) {
		return false
	}
	c.Output = split(output)
	return true
}

func split(output string) []string {
	var lines []string
	for line := range strings.Lines(strings.TrimRight(output, " \r\n")) {
		lines = append(lines, strings.TrimRight(line, " \r\n"))
	}
	return lines
}

// String returns the page with its commands' present outputs.
func (p *Page) String() string {
	var lines []string
	next := 0
	for _, c := range slices.Concat(p.Sessions...) {
		lines = append(lines, p.lines[next:c.from]...)
		for _, line := range c.Output {
			lines = append(lines, strings.TrimRight(c.indent+line, " "))
		}
		next = c.to
	}
	return strings.Join(append(lines, p.lines[next:]...), "\n")
}
