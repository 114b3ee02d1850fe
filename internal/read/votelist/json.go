package votelist

import (
	"bytes"
	"encoding/json"
	"fmt"

	"quorate/internal/read/input"
)

// ReadJSON reads the "votes" of a result of solve, or else an object from names to votes.
// The name is the file's, for messages.
func ReadJSON(name, text string) (List, error) {
	var l List
	j := input.NewJSON(name, text)
	err := j.Object(func(key string) error {
		switch {
		case key == "votes" && j.Peek() == '{':
			return l.readObject(j)
		case key == "votes" && j.Peek() == 'n':
			return j.Errorf("this result has no votes")
		}
		return j.Skip()
	})
	if err == nil {
		err = j.End()
	}
	if err == nil && l.Servers == nil {
		l, err = ReadObject(name, text)
	}
	if err == nil && l.Votes.Total() == 0 {
		err = input.Errorf(name, 0, "no server has a vote")
	}
	return l, err
}

// ReadObject reads a JSON object from names to votes, and keeps the order of its keys.
func ReadObject(name, text string) (List, error) {
	var l List
	err := l.readObject(input.NewJSON(name, text))
	return l, err
}

func (l *List) readObject(j *input.JSON) error {
	return j.Object(func(server string) error {
		votes, err := j.Scalar()
		if err != nil {
			return err
		}
		if err := l.add(server, votes); err != nil {
			return j.Errorf("%w", err)
		}
		return nil
	})
}

// MarshalJSON returns an object from names to votes, in the order of the list. An empty
// list is null.
func (l List) MarshalJSON() ([]byte, error) {
	if len(l.Servers) == 0 {
		return []byte("null"), nil
	}
	if err := l.checkLengths(); err != nil {
		return nil, err
	}
	var b bytes.Buffer
	encoder := json.NewEncoder(&b)
	encoder.SetEscapeHTML(false) // that is for the caller's encoder to choose
	separator := byte('{')
	for i, name := range l.Servers {
		b.WriteByte(separator)
		if err := encoder.Encode(name); err != nil {
			return nil, err
		}
		fmt.Fprintf(&b, ":%d", l.Votes[i])
		separator = ','
	}
	b.WriteByte('}')
	return b.Bytes(), nil
}
