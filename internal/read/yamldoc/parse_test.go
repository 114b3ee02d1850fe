package yamldoc

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"quorate/quorum"
)

// outline prints a tree with the line of each scalar.
func outline(n *Node) string {
	var parts []string
	for _, item := range n.items {
		parts = append(parts, outline(item))
	}
	for _, e := range n.entries {
		parts = append(parts, e.Key.Value+"="+outline(e.Value))
	}
	inner := strings.Join(parts, " ")
	return [...]string{Null: "~", Scalar: fmt.Sprint(n.Value, "@", n.Line), List: "[" + inner + "]", Map: "{" + inner + "}"}[n.Kind]
}

func TestParse(t *testing.T) {
	for text, want := range map[string]string{
		"a: 010\nb: [no, 1e3]\nc:\n":                              "{a=010@1 b=[no@2 1e3@2] c=~}",
		"\ufeffa: 1\r\nb: 2\r\n":                                  "{a=1@1 b=2@2}",
		"---\na: 1\n---\n":                                        "{a=1@2}",
		"a: &x {p: 1, q: 2}\nb: {<<: *x, q: 3}\nc: *x":            "{a={p=1@1 q=2@1} b={q=3@2 p=1@1} c={p=1@1 q=2@1}}",
		"\t{\n\t\"a\": \"\\ud83d\\ude00\",\n\"b\": [1.50, null]}": "{a=😀@2 b=[1.50@3 ~]}",
	} {
		root, err := Parse("f", []byte(text))
		if err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := outline(root); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func aliasBomb() string {
	text := "a0: &a0 [x, x]\n"
	for i := range 60 {
		text += fmt.Sprintf("a%d: &a%[1]d [*a%d, *a%[2]d]\n", i+1, i)
	}
	return text
}

func TestParseRefuses(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"", "empty"},
		{"# nothing\n", "empty"},
		{"a: 1\nb: 2\na: 3", `f:3: repeated key "a", first given on line 1`},
		{"{\"a\": 1,\n\"a\": 2}", `f:2: repeated key "a"`},
		{"a: 1\n---\nb: 2", "f:3: a second document"},
		{"a:\n\tb: 1", "f:2: not valid YAML or JSON"},
		{"[a]: 1", "f:1: expected a name as the key"},
		{"a: &x [*x]", "inside its own anchor"},
		{"<<: 3", "expected keys with values"},
		{aliasBomb(), "too many values"},
		{strings.Repeat("[", 40) + strings.Repeat("]", 40), "nested too deeply"},
		{strings.Repeat("- ", 40) + "x", "nested too deeply"},
		{strings.Repeat("[", 100_000), "nested too deeply"},
		{strings.Repeat(" ", MaxBytes+1), "too large"},
	} {
		_, err := Parse("f", []byte(c.text))
		if !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func TestFields(t *testing.T) {
	root, err := Parse("f", []byte("MTTF: 2.0\nmttr:\n"))
	if err != nil {
		t.Fatal(err)
	}
	fields, err := root.Fields("mttf", "mttr")
	if err != nil || len(fields) != 1 {
		t.Fatalf("got %v, %v; want only mttf", fields, err)
	}
	if i, err := fields["mttf"].Int(); i != 2 || err != nil {
		t.Errorf("got %d, %v; want 2", i, err)
	}
	const want = `f:2: unknown key "mttr"; did you mean "mttf"?`
	if _, err := root.Fields("mttf"); err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"a: &x {p: [1, 2]}\nb: {<<: *x}", `{"a": [1, null, "b"]}`, aliasBomb()} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if root, err := Parse("f", data); err == nil && root.Empty() || err != nil && !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("got %v, %v; want a document or an input error", root, err)
		}
	})
}
