package input

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
)

func TestFlatten(t *testing.T) {
	fields, err := NewJSON("f", `{"a": 1.50, "b": {"c": [true, null], "d": "x"}}`).Flatten(nil, "")
	if got, want := fmt.Sprint(fields), "[{a 1.50} {b.c.0 true} {b.c.1 } {b.d x}]"; got != want || err != nil {
		t.Errorf("got %s, %v, want %s", got, err, want)
	}
}

func TestBadJSON(t *testing.T) {
	for text, cause := range map[string]string{
		"{\"a\": 1,\n\"a\": 2}":         `f:2: the key "a" is repeated`,
		"[1,\n2,\nx]":                   "f:3: bad JSON",
		"[1,\n2":                        "f:2: the JSON ends too early",
		strings.Repeat("[", MaxDepth+1): "nested over 64 deep",
	} {
		wantInvalid(t, NewJSON("f", text).Skip(), cause)
	}
}

// Commas around a value are accepted, since JSON Lines are often written with them.
func FuzzJSON(f *testing.F) {
	f.Add(`{"a": [1, {"b": null}], "c": "d"}`)
	f.Fuzz(func(t *testing.T, text string) {
		j := NewJSON("f", text)
		if _, err := j.Flatten(nil, ""); err == nil && j.End() == nil && !json.Valid([]byte(strings.Trim(text, ", \t\r\n"))) && !strings.Contains(text, "\x00") {
			t.Fatalf("%q was accepted", text)
		}
	})
}
