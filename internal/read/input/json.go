package input

import (
	"encoding/json"
	"errors"
	"io"
	"strconv"
	"strings"
)

// MaxDepth is how deeply the lists and objects of a file may be nested.
const MaxDepth = 64

// A JSON walks through JSON text without building it in memory, and knows the
// line that it is on. The text may hold several values, as JSON Lines does.
type JSON struct {
	name, text string
	decoder    *json.Decoder
	depth      int
	counted    int // the offset up to which lines have been counted
	line       int
}

// A Field is a named value of a record, as text. Null is the empty text.
type Field struct {
	Key, Value string
}

// NewJSON returns a reader at the start of a file's text.
func NewJSON(name, text string) *JSON {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	return &JSON{name: name, text: text, decoder: decoder, line: 1}
}

// offset returns where the next key or value starts.
func (j *JSON) offset() int {
	return len(j.text) - len(strings.TrimLeft(j.text[j.decoder.InputOffset():], " \t\n,:"))
}

// Peek returns the first byte of the next value, or 0 at the end of the text.
func (j *JSON) Peek() byte {
	if at := j.offset(); at < len(j.text) {
		return j.text[at]
	}
	return 0
}

// AtRecords reports whether the next value is a list that starts with an object.
func (j *JSON) AtRecords() bool {
	rest, isList := strings.CutPrefix(j.text[j.offset():], "[")
	return isList && strings.HasPrefix(strings.TrimSpace(rest), "{")
}

// Line returns the line on which the next value starts.
func (j *JSON) Line() int {
	at := j.offset()
	j.line += strings.Count(j.text[j.counted:at], "\n")
	j.counted = at
	return j.line
}

// Errorf returns an [Error] at the next value.
func (j *JSON) Errorf(format string, args ...any) error {
	return Errorf(j.name, j.Line(), format, args...)
}

// End returns an error if anything but white space is left.
func (j *JSON) End() error {
	if j.Peek() != 0 {
		return j.Errorf("there is more text after the end of the JSON value")
	}
	return nil
}

// Array consumes a list, calling each to consume every element.
func (j *JSON) Array(each func() error) error { return j.nested('[', "a list", each) }

// Object consumes an object, calling each to consume the value of every key.
func (j *JSON) Object(each func(key string) error) error {
	seen := map[string]bool{}
	return j.nested('{', "an object", func() error {
		key, err := j.Scalar()
		if err != nil {
			return err
		}
		if seen[key] {
			return j.Errorf("the key %.60q is repeated", key)
		}
		seen[key] = true
		return each(key)
	})
}

func (j *JSON) nested(open byte, what string, each func() error) error {
	if next := j.Peek(); next != open && next != 0 {
		return j.Errorf("expected %s", what)
	}
	if j.depth++; j.depth > MaxDepth {
		return j.Errorf("nested over %d deep", MaxDepth)
	}
	if _, err := j.token(); err != nil {
		return err
	}
	for j.decoder.More() {
		if err := each(); err != nil {
			return err
		}
	}
	j.depth--
	_, err := j.token()
	return err
}

// Scalar consumes a string, number, boolean or null, and returns it as text.
func (j *JSON) Scalar() (string, error) {
	token, err := j.token()
	switch value := token.(type) {
	case string:
		return value, nil
	case json.Number:
		return string(value), nil
	case bool:
		return strconv.FormatBool(value), nil
	case json.Delim:
		return "", j.Errorf("expected a single value, not %q", value)
	}
	return "", err
}

// Strings consumes a list of scalars and appends them to list.
func (j *JSON) Strings(list []string) ([]string, error) {
	err := j.Array(func() error {
		if len(list) == MaxColumns {
			return j.Errorf("a list has over %d names", MaxColumns)
		}
		s, err := j.Scalar()
		list = append(list, s)
		return err
	})
	return list, err
}

// Flatten consumes any value and appends its scalars to fields, under keys that
// spell their paths from key, such as "pos.0" and "fault.class".
func (j *JSON) Flatten(fields []Field, key string) ([]Field, error) {
	const longestPath = 1024 // each scalar has a copy of the keys above it
	inner := func(part string) (err error) {
		if key != "" {
			part = key + "." + part
		}
		if len(part) > longestPath {
			return j.Errorf("a key is over %d bytes long", longestPath)
		}
		fields, err = j.Flatten(fields, part)
		return err
	}
	var err error
	switch j.Peek() {
	case '{':
		err = j.Object(inner)
	case '[':
		index := -1
		err = j.Array(func() error { index++; return inner(strconv.Itoa(index)) })
	default:
		if len(fields) == MaxColumns {
			return nil, j.Errorf("a record has over %d values", MaxColumns)
		}
		var value string
		value, err = j.Scalar()
		fields = append(fields, Field{key, value})
	}
	return fields, err
}

// Skip consumes any value.
func (j *JSON) Skip() error {
	switch j.Peek() {
	case '{':
		return j.Object(func(string) error { return j.Skip() })
	case '[':
		return j.Array(j.Skip)
	}
	_, err := j.Scalar()
	return err
}

func (j *JSON) token() (json.Token, error) {
	token, err := j.decoder.Token()
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, j.Errorf("the JSON ends too early")
	case err != nil:
		return nil, j.Errorf("bad JSON: %w", err)
	}
	return token, nil
}
