package input

import (
	"encoding/json"
	"strings"
	"unicode/utf8"
)

// This file finds JSON's tokens (RFC 8259). The tokenizer of encoding/json allocates for
// each one, which makes it over ten times too slow for a year of samples.

// Peek returns the first byte of the next value, or 0 at the end of the text. Commas
// between the values at the top are skipped.
func (j *JSON) Peek() byte {
	for ; j.at < len(j.text); j.at++ {
		switch c := j.text[j.at]; {
		case c == '\n':
			j.line++
		case c != ' ' && c != '\t' && c != '\r' && (c != ',' || j.depth > 0):
			return c
		}
	}
	return 0
}

// take consumes the next byte if it is c.
func (j *JSON) take(c byte) bool {
	if j.Peek() != c {
		return false
	}
	j.at++
	return true
}

// unexpected returns the error for a next token that is not the one wanted.
func (j *JSON) unexpected(wanted string) error {
	if j.Peek() == 0 {
		return j.Errorf("the JSON ends too early")
	}
	found, _ := utf8.DecodeRuneInString(j.text[j.at:])
	return j.Errorf("bad JSON: expected %s, found %q", wanted, found)
}

// View is like [JSON.Scalar], but its result may share memory with the whole text.
func (j *JSON) View() (string, error) {
	switch next := j.Peek(); next {
	case '"':
		return j.quoted()
	case '{', '[':
		return "", j.Errorf("expected a single value, not %q", next)
	}
	rest := j.text[j.at:]
	if n := numberLength(rest); n > 0 {
		j.at += n
		return rest[:n], nil
	}
	for _, word := range [...]string{"true", "false", "null"} {
		if strings.HasPrefix(rest, word) {
			if j.at += len(word); word == "null" {
				return "", nil
			}
			return word, nil
		}
	}
	return "", j.unexpected("a value")
}

// quoted consumes a string. One with escapes is left to encoding/json.
func (j *JSON) quoted() (string, error) {
	start, escaped := j.at, false
	for i := start + 1; i < len(j.text); i++ {
		switch c := j.text[i]; {
		case c == '\\':
			escaped = true
			i++
		case c < ' ':
			return "", j.Errorf("bad JSON: a string holds %q; is a double quote missing?", c)
		case c == '"' && !escaped:
			j.at = i + 1
			return j.text[start+1 : i], nil
		case c == '"':
			var s string
			if err := json.Unmarshal([]byte(j.text[start:i+1]), &s); err != nil {
				return "", j.Errorf("bad JSON: %w", err)
			}
			j.at = i + 1
			return s, nil
		}
	}
	return "", j.Errorf("the JSON ends too early")
}

// numberLength returns the length of the number with which s starts, or 0.
func numberLength(s string) int {
	n := 0
	skip := func(a, b byte) bool {
		if n == len(s) || s[n] != a && s[n] != b {
			return false
		}
		n++
		return true
	}
	digits := func() bool {
		start := n
		for n < len(s) && isDigit(rune(s[n])) {
			n++
		}
		return n > start
	}
	skip('-', '-')
	if !skip('0', '0') && !digits() || skip('.', '.') && !digits() {
		return 0
	}
	if skip('e', 'E') {
		skip('+', '-')
		if !digits() {
			return 0
		}
	}
	return n
}
