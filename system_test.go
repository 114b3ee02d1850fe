package quorate

import (
	"context"
	"errors"
	"fmt"
	"log"
	"strings"
	"testing"

	"quorate/analysis/balance"
	"quorate/analysis/verify"
	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

func describeSystem(f *SystemFile) string {
	names := func(sets []quorum.Subset) (all [][]string) {
		for _, set := range sets {
			all = append(all, set.Names(f.System.Elements))
		}
		return all
	}
	text := fmt.Sprint(f.System.Elements, names(testkit.Quorums(f.System)))
	if f.FailProne != nil {
		text += fmt.Sprint(" fail ", names(f.FailProne.Sets), f.FailProne.Threshold)
	}
	return text + strings.Repeat("!", len(f.Warnings))
}

func TestReadSystem(t *testing.T) {
	for text, want := range map[string]string{
		"quorums: [[n10, n2], [n2, no]]":                                          "[n2 n10 no] [[n2 n10] [n2 no]]",
		`{"elements": [3, 2, 1], "quorums": [[1, 2]], "fail_prone": [[3], []]}`:   "[3 2 1] [[2 1]] fail [[3] []] 0",
		"elements: [a, b]\nquorums: {threshold: 2}\nfail_prone: {threshold: 1}":   "[a b] [[a b]] fail [] 1",
		"quorums: [[a]]\nfail_prone: [[b]]":                                       "[a b] [[a]] fail [[b]] 0!",
		"\ufeffQuorums:\r\n- [a]\r\nfail_prone: []\r\n":                           "[a] [[a]] fail [] 0",
		`{"status": "optimal", "votes": {"b": 2, "a": 1, "c": 1}, "bound": 0.99}`: "[b a c] [[b a] [b c]]",
	} {
		if f, err := ReadSystem("f", []byte(text)); err != nil {
			t.Errorf("%q: %v", text, err)
		} else if got := describeSystem(f); got != want {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestReadSystemRefuses(t *testing.T) {
	tooMany := "quorums: [[" + strings.Join(testkit.Names(quorum.MaxElements+1), ",") + "]]"
	for text, want := range map[string]string{
		"":                                           "empty",
		"group,probability":                          "f:1: expected a quorum system",
		"elements: [a]":                              "f:1: the system has no quorums",
		"elements: [a]\nquorums: []":                 "f:2: the system has no quorums",
		"quorum: [[a]]":                              `did you mean "quorums"`,
		"quorums:\n- [a]\n- []":                      "f:3: a quorum cannot be empty",
		"quorums: [a, b]":                            "expected a set",
		"quorums: [[a, a]]":                          "twice in one set",
		"quorums: [[a, [b]]]":                        "expected a single value",
		"elements: [a, a]\nquorums: [[a]]":           "repeated element",
		"elements: [ams]\nquorums: [[ans]]":          `f:2: unknown element "ans"; did you mean "ams"?`,
		"quorums: {threshold: 2}":                    "needs the list of elements",
		"quorums: [[a]]\nfail_prone: 1":              "f:2: expected a list of sets or {threshold: K}",
		"quorums: [[a]]\nfail_prone: {}":             "needs a number",
		`{"votes": null}`:                            "no votes",
		"votes: {a: 1}":                              "must be the JSON of solve",
		"quorums: [[a]]\nfail_prone: {threshold: 2}": "from 0 to the number of elements",
		tooMany:                        "limit is 512",
		"quorums: [[a]]\nreads: [[a]]": "f:1: give either quorums, or reads and writes",
		"votes: {a: 2, b: 1}\nreads: {threshold: 4}": "f:2: the threshold must be from 1 to the total of the votes, 3",
		"votes: {a: 2, b: 1}\nreads: [[a]]":          "f:1: votes have no effect",
		"reads: [[a, b]]\ncapacity: {a: 5}":          `f:2: there is no capacity for "b"`,
		"reads: [[a]]\ncapacity: {a: {read: 5}}":     "f:2: a capacity needs both",
		"reads: [[a]]\ncapacity: {a: 0}":             "f:2: a capacity must be above 0",
		"reads: [[a]]\ncapacity: {a: '10,000'}":      "ambiguous",
		"reads: [[a]]\nlatency: {a: -4ms}":           "f:2: ",
		"reads: [[a]]\nlatency: {b: 4ms}":            `f:2: unknown element "b"`,
	} {
		if _, err := ReadSystem("f", []byte(text)); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzReadSystem(f *testing.F) {
	f.Add("elements: [a, b]\nquorums: [[a], [a, b]]\nfail_prone: {threshold: 1}")
	f.Add(`{"votes": {"a": 1}}`)
	f.Add("votes: {a: 2, b: 1}\nreads: {threshold: 1}\ncapacity: {a: 1/3, b: {read: 2, write: 5%}}\nlatency: {a: 1, b: 2s}")
	f.Add("reads: [{quorum: [a], load: 1/3}]\nwrites: [{quorum: [a, b], exact: 1}]")
	f.Fuzz(func(t *testing.T, text string) {
		if _, err := ReadSystem("f", []byte(text)); err != nil && !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%q: %v", text, err)
		}
		if _, _, err := ReadStrategy("f", []byte(text), []string{"a", "b"}); err != nil && !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%q as a strategy: %v", text, err)
		}
	})
}

func TestHandBuiltSystemsAreRefused(t *testing.T) {
	one := &quorum.System{Elements: []string{"a"}, Quorums: []quorum.Subset{quorum.SubsetOf(0)}}
	cyclic := &quorum.System{Elements: one.Elements, Outer: one}
	cyclic.Inner = []*quorum.System{cyclic}
	model := &netsim.Model{Components: []netsim.Component{{Name: "a"}, {Name: "d", Kind: netsim.Domain, Members: []netsim.ID{0}}}}
	for name, sys := range map[string]*quorum.System{
		"nil":               nil,
		"empty":             {},
		"stray element":     {Elements: one.Elements, Quorums: []quorum.Subset{quorum.SubsetOf(1)}},
		"too few votes":     {Elements: one.Elements, Votes: quorum.Votes{}, Quota: 1},
		"negative votes":    {Elements: []string{"a", "b"}, Votes: quorum.Votes{3, -1}, Quota: 1},
		"no quota":          {Elements: one.Elements, Votes: quorum.Votes{1}},
		"two forms":         {Elements: one.Elements, Quorums: one.Quorums, Votes: quorum.Votes{1}, Quota: 1},
		"nil part":          {Elements: one.Elements, Outer: one, Inner: []*quorum.System{nil}},
		"missing part":      {Elements: one.Elements, Outer: one},
		"contains itself":   cyclic,
		"too many elements": {Elements: make([]string, quorum.MaxElements+1), Quorums: one.Quorums},
	} {
		_, errBalance := balance.Analyze(t.Context(), sys)
		_, errVerify := verify.Check(t.Context(), sys, quorum.FailProne{}, verify.Options{})
		_, errSets := FailProneSets(sys, [][]string{{"a"}})
		_, _, errDomains := FailProneDomains(sys, model)
		for i, err := range []error{errBalance, errVerify, errSets, errDomains} {
			if !errors.Is(err, quorum.ErrInvalid) {
				t.Errorf("%s, call %d: got %v", name, i, err)
			}
		}
	}
	model.Components[1].Members[0] = 7
	for _, bad := range []*netsim.Model{nil, model} {
		if _, _, err := FailProneDomains(one, bad); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("the model %v: got %v", bad, err)
		}
	}
	if _, known := balance.Perfect(t.Context(), quorum.Votes{2, -1}); known {
		t.Error("negative votes have a verdict")
	}
}

func ExampleReadSystem() {
	file, err := ReadSystem("wheel.yaml", []byte("quorums: [[a, b], [a, c], [a, d], [b, c, d]]"))
	if err != nil {
		log.Fatal(err)
	}
	result, err := balance.Analyze(context.Background(), file.System)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("load", result.Exact.Load, "and resilience", *result.Resilience)
	// Output: load 3/5 and resilience 1
}
