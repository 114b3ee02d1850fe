package export

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"
)

// A literal is a value as MongoDB's shells print it: JSON, in which keys may be bare,
// strings may be in single quotes, and a value may be wrapped as in Long('3').
type literal struct {
	line   int
	text   string // of a string, a number or a word
	fields map[string]*literal
	items  []*literal
}

// field returns the value of a key, or nil. It may be called on nil.
func (l *literal) field(key string) *literal {
	if l == nil {
		return nil
	}
	return l.fields[key]
}

// scalar returns the text of a value, also of one such as {"$numberLong": "3"}. For a
// missing value it returns the given default.
func (l *literal) scalar(missing string) string {
	if l == nil {
		return missing
	}
	for key, inner := range l.fields {
		if len(l.fields) == 1 && strings.HasPrefix(key, "$number") {
			return inner.text
		}
	}
	return l.text
}

var objectStart = regexp.MustCompile(`(?m)^[ \t]*\{`)

// A literalParser is a recursive-descent parser of literals.
type literalParser struct {
	config *Config
	rest   string
	line   int
}

// parseLiteral parses the object that starts the first line with a brace. A shell's
// prompts may come before and after it, but no second object.
func (c *Config) parseLiteral(text string) (*literal, error) {
	start := objectStart.FindStringIndex(text)
	if start == nil {
		return nil, c.errorf(0, "expected a line that starts with {")
	}
	p := literalParser{config: c, rest: text[start[0]:], line: 1 + strings.Count(text[:start[0]], "\n")}
	object, err := p.value(0)
	if err == nil && objectStart.MatchString(p.rest) {
		return nil, c.errorf(p.line, "a second object follows the one that ends here; give only one")
	}
	return object, err
}

// peek skips white space, and returns the next byte, or 0 at the end.
func (p *literalParser) peek() byte {
	trimmed := strings.TrimLeft(p.rest, " \t\r\n")
	p.line += strings.Count(p.rest[:len(p.rest)-len(trimmed)], "\n")
	if p.rest = trimmed; trimmed == "" {
		return 0
	}
	return trimmed[0]
}

func (p *literalParser) accept(sign byte) bool {
	if p.peek() != sign {
		return false
	}
	p.rest = p.rest[1:]
	return true
}

func (p *literalParser) expected(what string) error {
	if p.peek() == 0 {
		return p.config.errorf(p.line, "the text ends where %s should be", what)
	}
	next, _, _ := strings.Cut(p.rest, "\n")
	return p.config.errorf(p.line, "expected %s at %.20q", what, next)
}

func (p *literalParser) value(depth int) (*literal, error) {
	if depth > maxDepth {
		return nil, p.config.errorf(p.line, "values are nested more than %d deep", maxDepth)
	}
	p.peek()
	l := &literal{line: p.line}
	item := func() error {
		inner, err := p.value(depth + 1)
		l.items = append(l.items, inner)
		return err
	}
	switch {
	case p.accept('{'):
		l.fields = map[string]*literal{}
		return l, p.list('}', func() error { return p.field(l, depth) })
	case p.accept('['):
		return l, p.list(']', item)
	}
	p.rest = strings.TrimPrefix(p.rest, "new ")
	var err error
	if l.text, err = p.word(); err != nil || !p.accept('(') {
		return l, err
	}
	if err := p.list(')', item); err != nil || len(l.items) == 0 {
		return l, err
	}
	return l.items[0], nil // a wrapper stands for its first argument
}

// list parses elements, with commas between them, up to a closing sign.
func (p *literalParser) list(closing byte, element func() error) error {
	for !p.accept(closing) {
		if err := element(); err != nil {
			return err
		}
		if !p.accept(',') && p.peek() != closing {
			return p.expected(", or " + string(closing))
		}
	}
	return nil
}

func (p *literalParser) field(object *literal, depth int) error {
	key, err := p.word()
	switch {
	case err != nil:
		return err
	case !p.accept(':'):
		return p.expected(":")
	case object.fields[key] != nil:
		return p.config.errorf(p.line, "the key %q is given twice", key)
	}
	object.fields[key], err = p.value(depth + 1)
	return err
}

// surrogatePair matches the two escapes that JSON has for a character beyond U+FFFF.
var surrogatePair = regexp.MustCompile(`^\\u([[:xdigit:]]{4})\\u([[:xdigit:]]{4})`)

// word parses a string in either kind of quotes, or a bare word or number.
func (p *literalParser) word() (string, error) {
	quote := p.peek()
	if quote != '"' && quote != '\'' {
		end := strings.IndexAny(p.rest, " \t\r\n,:{}[]()'\"")
		if end < 0 {
			end = len(p.rest)
		}
		if end == 0 {
			return "", p.expected("a key or a value")
		}
		word := p.rest[:end]
		p.rest = p.rest[end:]
		return word, nil
	}
	var text strings.Builder
	for rest := p.rest[1:]; rest != "" && rest[0] != '\n'; {
		if rest[0] == quote {
			p.rest = rest[1:]
			return text.String(), nil
		}
		char, _, tail, err := strconv.UnquoteChar(rest, quote)
		if err != nil && surrogatePair.MatchString(rest) {
			pair := surrogatePair.FindStringSubmatch(rest)
			high, _ := strconv.ParseUint(pair[1], 16, 16) // the pattern admits only these digits
			low, _ := strconv.ParseUint(pair[2], 16, 16)
			char, tail = utf16.DecodeRune(rune(high), rune(low)), rest[len(pair[0]):]
		} else if err != nil { // an escape that Go lacks, such as \/, stands for the next character
			char, tail = rune(rest[min(1, len(rest)-1)]), rest[min(2, len(rest)):]
		}
		text.WriteRune(char)
		rest = tail
	}
	return "", p.config.errorf(p.line, "a string is never closed")
}
