package rttfile

import (
	"errors"
	"strings"
	"testing"
	"time"

	"quorate/quorum"
)

func TestForms(t *testing.T) {
	for _, text := range []string{
		"from,a,b\na,0,12.5\nb,12.5,0\n",
		",a,b\na,,12.5\nb,,\n",
		"from,a,b\nb,12.5,-\n",
		"Round trips\nfrom;A;B;\na;0;12,5;\n",
		"from (s),a,b\na,0,0.0125\n",
		"rtt_us,a,b\na,0,12500\n",
		"from\ta\tb\na\t0\t12.5 ms\nb\t0.0125s\t0\n",
		"from,b\na,12.5\n",
	} {
		m, err := Read("f", []byte(text))
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		a, _ := m.Index("a")
		b, _ := m.Index("b")
		there, _ := m.Between(a, b)
		back, _ := m.Between(b, a)
		if within, ok := m.Between(b, b); there != 12500*time.Microsecond || back != there || within != 0 || !ok {
			t.Errorf("%q: got %v, %v and %v", text, there, back, within)
		}
	}
}

func TestRowsAreSenders(t *testing.T) {
	m, err := Read("f", []byte("from,a,b\nb,20,1\na,2,10\n"))
	if err != nil {
		t.Fatal(err)
	}
	for pair, want := range map[[2]int]time.Duration{{0, 1}: 10, {1, 0}: 20, {0, 0}: 2, {1, 1}: 1} {
		if got, _ := m.Between(pair[0], pair[1]); got != want*time.Millisecond {
			t.Errorf("%v: got %v, want %d ms", pair, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for text, want := range map[string]string{
		"":                              "f:1: expected a matrix",
		"from,a,b\n":                    "f:1: the matrix has no rows",
		"from,a,b\na,0,5\nb,-5,0":       `f:3: from "b" to "a": a round trip cannot be negative`,
		"from,a,b\na,0,fast":            `f:2: from "a" to "b": expected a round trip`,
		"from,a,b\na,0,NaN":             `f:2: from "a" to "b": expected a round trip`,
		"from,a,b\na,0,5%":              `f:2: from "a" to "b": expected a round trip`,
		"from,a,b\na,0,\"1,200\"":       "f:2: from \"a\" to \"b\": the comma",
		"from,a,b\na,0,2h":              "too long",
		"from,a,b\na,0,0.08\nb,0.081,0": `f:3: "0.081" has no unit, and all are under 1`,
		"from,a,b\na,0,81000":           `f:2: "81000" has no unit`,
		"from,a,b\na,0,0.08s\nb,81,0":   `f:3: "81" has no unit, and other figures`,
		"from,a,A\na,0,5":               "f:1: the site \"A\" has two columns",
		"from,a,b\na,0,5\na,0,6":        "f:3: the site \"a\" has a row already, on line 2",
		"from,a,b\n,0,5":                "f:2: the row must start",
		"from,to,rtt\na,b,5":            "f:1: this is a list of pairs",
	} {
		if _, err := Read("f", []byte(text)); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzRead(f *testing.F) {
	f.Add("from (ms),a,b\na,0,12.5\nb,-,1s\n")
	f.Add("title\n;a;b;\nc;1,5;2;\n")
	f.Fuzz(func(t *testing.T, text string) {
		m, err := Read("f", []byte(text))
		if err != nil {
			if !errors.Is(err, quorum.ErrInvalid) {
				t.Errorf("%q: %v", text, err)
			}
			return
		}
		for _, rtt := range m.cells {
			if rtt < 0 || rtt > Longest {
				t.Errorf("%q gives %v", text, rtt)
			}
		}
	})
}
