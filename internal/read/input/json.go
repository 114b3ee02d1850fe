package input

import (
	"slices"
	"strconv"
	"strings"
)

// MaxDepth is how deeply the lists and objects of a file may be nested.
const MaxDepth = 64

// A JSON walks through JSON text without building it in memory, and knows the
// line that it is on. The text may hold several values, as JSON Lines does.
//
// A copy of a JSON is a bookmark: it reads on from the same place.
type JSON struct {
	name, text      string
	at, line, depth int
	paths           map[[2]string]string // the keys that Flatten has joined
}

// A Field is a named value of a record, as text. Null is the empty text.
type Field struct {
	Key, Value string
}

// NewJSON returns a reader at the start of a file's text.
func NewJSON(name, text string) *JSON { return &JSON{name: name, text: text, line: 1} }

// AtRecords reports whether the next value is a list that starts with an object.
func (j *JSON) AtRecords() bool {
	return j.Peek() == '[' && strings.HasPrefix(strings.TrimLeft(j.text[j.at+1:], " \t\r\n"), "{")
}

// Line returns the line on which the next value starts.
func (j *JSON) Line() int {
	j.Peek()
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
func (j *JSON) Array(each func() error) error { return j.nested('[', ']', "a list", each) }

// Object consumes an object, calling each to consume the value of every key.
func (j *JSON) Object(each func(key string) error) error {
	var seen keySet
	return j.nested('{', '}', "an object", func() error {
		if j.Peek() != '"' {
			return j.unexpected("a key in double quotes")
		}
		key, err := j.quoted()
		switch {
		case err != nil:
			return err
		case !j.take(':'):
			return j.unexpected("a colon")
		case !seen.add(key):
			return j.Errorf("the key %.60q is repeated", key)
		}
		return each(key)
	})
}

// A keySet holds the keys of one object, and allocates only for a large one.
type keySet struct {
	first [16]string
	n     int
	rest  map[string]bool
}

// add reports whether the key is new.
func (s *keySet) add(key string) bool {
	switch {
	case slices.Contains(s.first[:s.n], key) || s.rest[key]:
		return false
	case s.n < len(s.first):
		s.first[s.n] = key
		s.n++
	case s.rest == nil:
		s.rest = map[string]bool{key: true}
	default:
		s.rest[key] = true
	}
	return true
}

func (j *JSON) nested(opener, closer byte, what string, each func() error) error {
	if j.Peek() == 0 {
		return j.unexpected(what)
	}
	if !j.take(opener) {
		return j.Errorf("expected %s", what)
	}
	if j.depth++; j.depth > MaxDepth {
		return j.Errorf("nested over %d deep", MaxDepth)
	}
	for first := true; !j.take(closer); first = false {
		if !first && !j.take(',') {
			return j.unexpected("a comma or " + string(closer))
		}
		if err := each(); err != nil {
			return err
		}
	}
	j.depth--
	return nil
}

// Scalar consumes a string, number, boolean or null, and returns it as text.
func (j *JSON) Scalar() (string, error) {
	s, err := j.View()
	return strings.Clone(s), err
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
// spell their paths from key, such as "pos.0" and "fault.class". They may share memory
// with the whole text.
func (j *JSON) Flatten(fields []Field, key string) ([]Field, error) {
	const longestPath = 1024 // each scalar has a copy of the keys above it
	inner := func(part string) (err error) {
		if len(key)+len(part) > longestPath {
			return j.Errorf("a key is over %d bytes long", longestPath)
		}
		fields, err = j.Flatten(fields, j.path(key, part))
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
		value, err = j.View()
		fields = append(fields, Field{key, value})
	}
	return fields, err
}

// path joins two parts of a key. Records repeat their keys, so the results are kept.
func (j *JSON) path(key, part string) string {
	if key == "" {
		return part
	}
	path, known := j.paths[[2]string{key, part}]
	if !known {
		if j.paths == nil || len(j.paths) == MaxColumns {
			j.paths = map[[2]string]string{}
		}
		path = key + "." + part
		j.paths[[2]string{key, part}] = path
	}
	return path
}

// Skip consumes any value.
func (j *JSON) Skip() error {
	switch j.Peek() {
	case '{':
		return j.Object(func(string) error { return j.Skip() })
	case '[':
		return j.Array(j.Skip)
	}
	_, err := j.View()
	return err
}

// Raw consumes any value and returns its JSON text.
func (j *JSON) Raw() (string, error) {
	j.Peek()
	start := j.at
	err := j.Skip()
	return j.text[start:j.at], err
}

// KeyPaths returns the paths of the keys near the start of a JSON text, without the
// indexes of lists, such as "data.result.metric". They tell which program wrote it.
func KeyPaths(text string) map[string]bool {
	const headSize, longestPath = 64 << 10, 200
	j := NewJSON("", text[:min(len(text), headSize)])
	paths := map[string]bool{}
	var walk func(path string) error
	walk = func(path string) error {
		switch next := j.Peek(); {
		case next == '{' && len(path) < longestPath:
			return j.Object(func(key string) error {
				key = j.path(path, key)
				paths[key] = true
				return walk(key)
			})
		case next == '[':
			return j.Array(func() error { return walk(path) })
		}
		return j.Skip()
	}
	_ = walk("") // the head of a long text ends in the middle of a value
	return paths
}
