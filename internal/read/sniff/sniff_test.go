package sniff

import (
	"errors"
	"strings"
	"testing"

	"quorate/quorum"
)

func TestTell(t *testing.T) {
	for want, texts := range map[Kind][]string{
		Model: {
			"# a, b, c\nservers:\n  a: {}\n",
			"---\nservers: [start, end, server]\n",
			"topology: My Net.gml\nSERVERS:\n",
			"severs:\n  a: {mttf: 1d, mttr: 1h}\n",
			"{servers: {a: {}, b: {}}}",
			`{"links": [{"between": ["a", "b"]}], "servers": {"a": {}, "b": {}}}`,
			`{"servers": {"a": {}}, "groups": []}`,
			`{"severs": {"a": {}}}`,
		},
		Table: {
			"# servers: a b\ngroup,probability\na,1\n",
			"Servers: east\nGroup;Probability\n",
			"a b,0.5\n",
			`{"servers": ["a"], "groups": [{"group": ["a"], "probability": 1}]}`,
		},
		Log: {
			"Servers: all of them\n\nserver\tstart\tend\n",
			"time,host,event\n",
			"box,went,came back\n",
			"Report: outages, 2024\nbox,went,came back\n",
			`[{"server": "a"}]`,
			`{"server": "a", "start": 1, "end": 2}`,
			"{\"box\": \"a\"}\n{\"box\": \"b\"}",
			`{"servers": ["a"], "outages": [{"server": "a"}]}`,
		},
	} {
		for _, text := range texts {
			if got, err := Tell("f", []byte(text), false); got != want || err != nil {
				t.Errorf("%q is a %s, %v, want a %s", text, got, err, want)
			}
		}
	}
}

func TestWhatIsNoInput(t *testing.T) {
	for text, cause := range map[string]string{
		"graph [\n node [ id 1 ]\n]":   "looks like a topology",
		"<graphml/>":                   "looks like a topology",
		`{"nodes": [{}], "links": []}`: "looks like a topology",
		"// note\n[{}]":                "f:1: JSON has no comments",
		"hello":                        "f:1: this is not a model",
	} {
		if _, err := Tell("f", []byte(text), false); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: %v, want %q", text, err, cause)
		}
	}
}

func FuzzTell(f *testing.F) {
	for _, text := range []string{"servers:\n  a: {}\n", "group,probability\n", "server,start,end\n", `{"groups": []}`, "graph [\n]"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if kind, err := Tell("f", data, false); (kind == "") != errors.Is(err, quorum.ErrInvalid) {
			t.Fatalf("the kind is %q and the error %v", kind, err)
		}
	})
}
