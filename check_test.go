package quorate_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"quorate"
	"quorate/backends"
	"quorate/formulate"
	"quorate/quorum"
)

// certifyClaim certifies the answer of a backend that calls some votes optimal, and then runs done.
func certifyClaim(ctx context.Context, in *quorate.Input, votes quorum.Votes, done func()) (*quorate.Result, error) {
	claim := scripted(func(p *formulate.Problem) backends.Solution {
		defer done()
		return backends.Solution{Status: backends.Optimal, Votes: votes, Bound: p.Weight(votes)}
	})
	return quorate.Solve(ctx, in, quorate.Options{Certify: true, Detail: quorate.VotesOnly, Backend: quorate.BackendOptions{Custom: claim}})
}

func TestTheAnswerStandsWithoutACertificate(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r, err := certifyClaim(ctx, readModel(serversUp(0.9, 0.9, 0.9)), quorum.Votes{1, 1, 1}, cancel)
	if err != nil || r.Status != backends.Optimal || r.Certificate != nil || !hasWarning(r.Warnings, "there is no certificate") {
		t.Fatalf("got %+v and %v", r, err)
	}
	if err := r.Certificate.Write(io.Discard); !errors.Is(err, quorum.ErrInvalid) {
		t.Errorf("writing none gives %v", err)
	}
}

func TestCertifyingExposesAWrongBackend(t *testing.T) {
	// Equal votes pass the checks of the answer, but the first three servers alone do better.
	in := readModel(serversUp(0.99, 0.99, 0.99, 0.6, 0.6))
	if _, err := certifyClaim(t.Context(), in, quorum.EqualVotes(5), func() {}); err == nil || !strings.Contains(err.Error(), "the allowed votes") {
		t.Errorf("got %v", err)
	}
}

func TestCheckEndsWithItsContext(t *testing.T) {
	in := readModel(serversUp(0.9, 0.8, 0.7))
	r, err := quorate.Solve(t.Context(), in, quorate.Options{Certify: true})
	var file bytes.Buffer
	if err == nil {
		err = r.Certificate.Write(&file)
	}
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	interrupted := io.MultiReader(readThen{strings.NewReader("% begun\n"), cancel}, &file)
	if v, err := quorate.Check(ctx, in, interrupted, quorate.CheckOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %+v and %v", v, err)
	}
	if _, err := quorate.Check(t.Context(), in, nil, quorate.CheckOptions{}); !errors.Is(err, quorum.ErrInvalid) {
		t.Errorf("no file gives %v", err)
	}
}

// readThen is a reader that runs done after each read.
type readThen struct {
	io.Reader
	done func()
}

func (r readThen) Read(p []byte) (int, error) {
	defer r.done()
	return r.Reader.Read(p)
}
