package backends_test

import (
	"errors"
	"testing"

	"quorate/backends"
	"quorate/backends/amirwool"
	"quorate/backends/bnb"
	"quorate/backends/exhaustive"
	"quorate/backends/ilp"
	"quorate/backends/sat"
	"quorate/backends/smt"
	"quorate/formulate"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestHandBuiltProblemsAreRefused(t *testing.T) {
	paper := testkit.PaperTable()
	for name, p := range map[string]*formulate.Problem{
		"nil":              nil,
		"empty":            {},
		"no servers":       {Table: &quorum.Table{}, Scale: 1},
		"no scale":         {Table: paper},
		"unknown in table": {Table: quorum.NewTable(paper.Servers, []quorum.Group{{Set: 9, P: 0.1}}), Scale: 1},
		"unknown in soft":  {Table: paper, Scale: 1, Soft: []formulate.Soft{{Group: 9, Weight: 1}}},
		"out of order":     {Table: paper, Scale: 1, Soft: []formulate.Soft{{Group: 2, Weight: 1}, {Group: 1, Weight: 1}}},
		"negative weight":  {Table: paper, Scale: 1, Soft: []formulate.Soft{{Group: 1, Weight: -1}}},
		"overflow":         {Table: paper, Scale: 1, Soft: []formulate.Soft{{Group: 1, Weight: 1 << 62}, {Group: 2, Weight: 1 << 62}}},
		"unknown is fixed": {Table: paper, Scale: 1, Requirements: formulate.Requirements{Fixed: []formulate.Fixed{{Server: 3}}}},
	} {
		for _, b := range []backends.Backend{bnb.Backend{}, amirwool.Backend{}, exhaustive.Backend{}, sat.Backend{}, smt.Backend{}, ilp.Backend{}} {
			if _, err := b.Solve(t.Context(), p); !errors.Is(err, quorum.ErrInvalid) {
				t.Errorf("%s, %T: got %v", name, b, err)
			}
		}
	}
	for _, table := range []*quorum.Table{nil, {}, {Servers: paper.Servers, Groups: []quorum.Group{{Set: 9, P: 0.1}}}} {
		if v := (amirwool.Backend{}).Votes(table); v != nil {
			t.Errorf("%+v: got the votes %v", table, v)
		}
	}
}
