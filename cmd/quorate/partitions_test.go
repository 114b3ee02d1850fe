package main

import (
	"path/filepath"
	"testing"

	"quorate/internal/testkit"
)

func TestASimulationsLogGivesItsTable(t *testing.T) {
	model := testkit.File(t, "model.yaml", "sites: {a: 2, b: 1, c: 1}\ndefaults: {server: {availability: 0.9}, link: {availability: 0.8}, site: {availability: 0.95}}")
	simulation := []string{"partitions", model, "--duration", "2y", "--seed", "7"}
	log := filepath.Join(t.TempDir(), "events.csv")
	succeed(t, append(simulation, "--format", "log", "--out", log)...)

	probabilities := func(args ...string) (p []float64) {
		for _, g := range decode[releasedTable](t, succeed(t, append(args, "--format", "json")...)).Groups {
			p = append(p, g.Probability)
		}
		return p
	}
	want := probabilities(simulation...)
	expect(t, "number of groups", len(want), 15)
	expect(t, "table", probabilities("partitions", log, "--model", model, "--epsilon", "0"), want)

	refuse(t, "give --duration", "partitions", model, "--format", "log")
	refuse(t, "needs a model", "partitions", log, "--model", model, "--format", "log")
}

func TestALinkBetweenDomainsIsExplained(t *testing.T) {
	model := testkit.File(t, "model.yaml", "servers: [a, b]\ndomains: {east: {members: [a]}, west: {members: [b]}}\nlinks: [[east, west]]")
	refuse(t, `model.yaml:3: "east" is a domain`, "partitions", model)
	refuse(t, "list them under sites", "partitions", model)
	succeed(t, "partitions", testkit.File(t, "model.yaml", "sites: {east: [a], west: [b]}\nlinks: [[east, west]]"))
}
