package main

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

// The values are from an independent program.
func TestCommandsGiveTheReferenceValuesOfTheRules(t *testing.T) {
	table, err := os.ReadFile(testkit.Root("rules", "testdata", "values.tsv"))
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range strings.Split(strings.TrimSuffix(string(table), "\n"), "\n")[1:] {
		field := strings.Split(row, "\t")
		want, err := strconv.ParseFloat(field[3], 64)
		if err != nil {
			t.Fatal(err)
		}
		commands := [][]string{{"eval", "--votes", field[2]}}
		if most, stated := strings.CutPrefix(field[4], "0.."); stated {
			commands = append(commands, []string{"solve", "--max-vote", most})
		}
		for _, args := range commands {
			got := decode[struct {
				Rule, Status   string
				Unavailability float64
			}](t, succeed(t, append(args, testkit.Root("rules", "testdata", field[0]), "--target", field[1], "--format", "json")...))
			if math.Abs(got.Unavailability-want) > 1e-6*want || got.Rule != field[1] || args[0] == "solve" && got.Status != "optimal" {
				t.Errorf("%s of %s: got %+v", args[0], row, got)
			}
		}
	}
}
