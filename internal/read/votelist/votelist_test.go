package votelist_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"quorate/internal/read/votelist"
	"quorate/quorum"
)

func TestFor(t *testing.T) {
	servers := []string{"a", "b c", "x=1,y"}
	for _, text := range []string{`2,1,0`, ` 2, 1, 0 `, `2 1 0`, `a.example.com:9100=2,b c=1,"x=1,y"=0`, "  a=2 \"b c\"=1\n  \"x=1,y\"=0\n", `2.0,1.0,0.0`, `a=2,b c=1,"x=1,y"=0`, `"x=1,y" = 0, "b c"=1, a=2,`} {
		l, err := votelist.Parse(text)
		if err != nil {
			t.Fatal(err)
		}
		if votes, err := l.For(servers); err != nil || !slices.Equal(votes, quorum.Votes{2, 1, 0}) {
			t.Errorf("%s gives %v, %v", text, votes, err)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, cause := range map[string]string{
		"":                             "expected NAME=VOTES",
		"1,1,1":                        "3 votes are given for 2 servers",
		"0,0":                          "no server has a vote",
		"a=1":                          `no votes are given for "b"`,
		"a=1,a=2":                      "given twice",
		"a=1,bb=1":                     `did you mean "b"`,
		"a=-1,b=1":                     "whole number",
		"a=1.5,b=1":                    "whole number",
		"a=1,b=9223372036854775807":    "whole number",
		strings.Repeat("1,", 64) + "1": "more than 64",
	} {
		l, err := votelist.Parse(text)
		if err == nil {
			_, err = l.For([]string{"a", "b"})
		}
		if !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", text, err, cause)
		}
	}
}

func TestHandBuiltListsAreChecked(t *testing.T) {
	for _, l := range []votelist.List{
		{Servers: []string{"a", "b"}, Votes: quorum.Votes{1}},
		{Servers: []string{"a", "b", "a"}, Votes: quorum.Votes{1, 1, 2}},
		{Servers: []string{"a", "b"}, Votes: quorum.Votes{2, -1}},
	} {
		if votes, err := l.For([]string{"a", "b"}); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%v gives %v, %v", l, votes, err)
		}
	}
}

// FuzzParse checks that whatever is accepted is printed in a form that reads back the same.
func FuzzParse(f *testing.F) {
	for _, seed := range []string{"a=2,b=1", "2,1,1", `"x=1,y"=0,b c=3`, `"\u00a0"=1`, "a=1 b=2", "=1"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		l, err := votelist.Parse(text)
		if err != nil {
			mustBeInvalid(t, err)
			return
		}
		back, err := votelist.Parse(l.String())
		mustEqual(t, l, back, err)
	})
}

func FuzzReadJSON(f *testing.F) {
	for _, seed := range []string{`{"a":2,"b":1}`, `{"status":"optimal","votes":{"a":1},"x":[{}]}`, `{"votes":null}`, `{"votes":1}`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		l, err := votelist.ReadJSON("votes.json", text)
		if err != nil {
			mustBeInvalid(t, err)
			return
		}
		if !utf8.ValidString(text) {
			return // files are decoded before they get here, and JSON cannot hold such a name
		}
		data, err := l.MarshalJSON()
		if err != nil {
			t.Fatal(err)
		}
		back, err := votelist.ReadJSON("votes.json", string(data))
		mustEqual(t, l, back, err)
	})
}

func mustBeInvalid(t *testing.T, err error) {
	t.Helper()
	if !errors.Is(err, quorum.ErrInvalid) {
		t.Fatalf("%v is not ErrInvalid", err)
	}
}

func mustEqual(t *testing.T, want, got votelist.List, err error) {
	t.Helper()
	if err != nil || !slices.Equal(got.Servers, want.Servers) || !slices.Equal(got.Votes, want.Votes) {
		t.Fatalf("%v reads back as %v, %v", want, got, err)
	}
}
