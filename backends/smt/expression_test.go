package smt

import (
	"bufio"
	"slices"
	"strings"
	"testing"
)

func read(t *testing.T, reply string) expression {
	t.Helper()
	e, err := readExpression(bufio.NewReader(strings.NewReader(reply)), 0)
	if err != nil {
		t.Fatalf("%q: %v", reply, err)
	}
	return e
}

func TestReadsEveryTokenOfTheStandard(t *testing.T) {
	for reply, want := range map[string][]string{
		"; one (\r; two \"\n(a ; three )\n b;four\n)": {"a", "b"},
		`(|a ) ; "b| c|d|"e"f)`:                       {`|a ) ; "b|`, "c", "|d|", "e", "f"},
		`("say ""hi"" ; (" "" """" ||)`:               {`say "hi" ; (`, "", `"`, "||"},
		"(à\t\"two\nlines\" #x1F :key)":               {"à", "two\nlines", "#x1F", ":key"},
	} {
		var got []string
		for _, item := range read(t, reply).list {
			got = append(got, item.text())
		}
		if !slices.Equal(got, want) {
			t.Errorf("%q: got %q, want %q", reply, got, want)
		}
	}
}

func TestAStringIsNoVerdictAndASymbolIsNoNumber(t *testing.T) {
	if !read(t, "unsat").is("unsat") || !read(t, "|unsat|").is("unsat") || read(t, `"unsat"`).is("unsat") {
		t.Error("a verdict is misread")
	}
	for reply, want := range map[string]string{"(/ (- 5) 2.0)": "-5/2", "(- (to_real 3))": "-3", "|5|": "", `"5"`: ""} {
		if got := read(t, reply).number(); (got == nil) != (want == "") || got != nil && got.RatString() != want {
			t.Errorf("%s: got %v, want %q", reply, got, want)
		}
	}
}

func TestALongMessageIsCutShort(t *testing.T) {
	e := read(t, `(error "`+strings.Repeat(`no""`, maxLength)+`" end)`)
	if len(e.list) != 3 || !strings.HasPrefix(e.list[1].text(), `no"no"`) || len(e.list[1].atom) > maxLength+2 {
		t.Errorf("got %d items", len(e.list))
	}
}
