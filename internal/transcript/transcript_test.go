package transcript

import (
	"strings"
	"testing"
)

func TestMatches(t *testing.T) {
	for _, c := range []struct {
		shown, output string
		want          bool
	}{
		{"a\nb", "a  \nb\n\n", true},
		{"a\nb", "a\n", false},
		{"a", "a\nb\n", false},
		{"", "", true},
		{"", "a", false},
		{"a.c", "abc", false},
		{"a\n...\nd", "a\nb\nc\nd\n", true},
		{"a\n  ...\nd", "a\nd\n", true},
		{"took ... s", "took 1.5 s", true},
		{"took ... s", "took 1\n2 s", false},
	} {
		command := Command{Output: strings.Split(c.shown, "\n")}
		if got := command.Matches(c.output); got != c.want {
			t.Errorf("%q matches %q: %v, want %v", c.shown, c.output, got, c.want)
		}
	}
}

func TestUpdate(t *testing.T) {
	page := func(output string) string {
		return "```sh\n$ not run\n```\n- item\n  ```console\n  $ first \\\n    --flag\n" + output + "  $ second\n  ... s\n  ```\n"
	}
	p, err := Parse(page("  old\n"))
	if err != nil || len(p.Sessions) != 1 || len(p.Sessions[0]) != 2 {
		t.Fatalf("got %v and %v, want one session of two commands", p, err)
	}
	first, second := p.Sessions[0][0], p.Sessions[0][1]
	if first.Text != "first \\\n  --flag" || first.Line != 6 {
		t.Errorf("the first command is %q at line %d", first.Text, first.Line)
	}
	if !first.Update("new\n\nlines\n") || second.Update("2 s\n") {
		t.Error("only the output without a wildcard should be updated")
	}
	if got, want := p.String(), page("  new\n\n  lines\n"); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestMalformedPages(t *testing.T) {
	for _, page := range []string{"```console\n$ a\n", "```console\noutput\n```"} {
		if _, err := Parse(page); err == nil {
			t.Errorf("%q was accepted", page)
		}
	}
}
