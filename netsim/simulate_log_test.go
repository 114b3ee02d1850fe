package netsim

import (
	"bytes"
	"fmt"
	"io"
	"math"
	"regexp"
	"testing"

	"quorate/internal/testkit"
)

func wantSameTableFromLog(t *testing.T, what string, m *Model, o Options) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := WriteOutages(t.Context(), &file, m, o); err != nil {
		t.Fatal(err)
	}
	log, err := ReadLog("log.csv", file.Bytes(), LogOptions{Model: m, Epsilon: new(0.0)})
	if err != nil {
		t.Fatalf("%s: %v", what, err)
	}
	got, err := log.Partitions(t.Context())
	if err != nil {
		t.Fatalf("%s: %v", what, err)
	}
	want := estimateOf(t, m, o).Table
	for _, g := range append(got.Table.Groups, want.Groups...) {
		if math.Abs(got.Table.P(g.Set)-want.P(g.Set)) > 1e-12 {
			t.Fatalf("%s: P(%b) is %g from the log, and %g from the simulation", what, g.Set, got.Table.P(g.Set), want.P(g.Set))
		}
	}
	return file.Bytes()
}

func TestAWrittenLogGivesTheSimulationsTable(t *testing.T) {
	for seed := range 40 {
		rng := testkit.Rand(seed)
		m := withRandomTimes(randomModel(rng, 2+seed%5), rng)
		if o := (Options{Duration: 2000, Seed: uint64(seed)}); len(estimateOf(t, m, o).Table.Groups) > 0 {
			wantSameTableFromLog(t, fmt.Sprint("seed ", seed), m, o)
		}
	}
	wantSameTableFromLog(t, "sites", modelOf(t, threeSites), Options{Duration: 1e5})
	wantSameTableFromLog(t, "a long time", modelOf(t, "servers: {a: {mttf: 1e8h, mttr: 1e6h}}"), Options{Duration: 1e10})
}

func TestAWrittenLogKeepsOddNames(t *testing.T) {
	m := modelOf(t, `{defaults: {server: {availability: 0.9}}, servers: ["New York, NY", "#2", "=1+1", "-x", "a\"b", "7", "db:9100"]}`)
	if formula := regexp.MustCompile(`(?m)^"?[-+=@].*`).Find(wantSameTableFromLog(t, "names", m, Options{Duration: 1000})); formula != nil {
		t.Errorf("%s is a formula", formula)
	}
}

func TestWriteOutagesNeedsAModestDuration(t *testing.T) {
	m := modelOf(t, "servers: [a]")
	wantInvalid(t, WriteOutages(t.Context(), io.Discard, m, Options{}), "Duration")
	wantInvalid(t, WriteOutages(t.Context(), io.Discard, m, Options{Duration: 1e12}), "the limit")
}
