package optionname_test

import (
	"testing"

	"quorate/internal/app/optionname"
)

func TestFlags(t *testing.T) {
	for message, want := range map[string]string{
		"raise Options.TimeLimit.":                              "raise --time-limit.",
		"set netsim.Options.Method to sample":                   "set --method to sample",
		"LogOptions.From and LogOptions.Until: no time":         "--from and --until: no time",
		"(Options.Requirements.MaxVote 1, Requirements.Fixed)":  "(--max-vote 1, --fix)",
		"BackendOptions.Name, BackendOptions.AmirWool.M":        "--backend, --amir-wool-m",
		`no server "a \" Options.Top"; see LogOptions.Servers`:  `no server "a \" Options.Top"; see --servers`,
		"logs/Options.Top:3: Options.Top.csv and my-Recipe.Old": "logs/Options.Top:3: Options.Top.csv and my-Recipe.Old",
		"Options. Then Model.Links":                             "Options. Then Model.Links",
	} {
		if got := optionname.Flags(message); got != want {
			t.Errorf("Flags(%q) = %q, want %q", message, got, want)
		}
	}
}

func TestPlanKeys(t *testing.T) {
	const message, want = "raise Options.TimeLimit, or drop Requirements.Fixed", "raise time_limit, or drop fix"
	if got := optionname.PlanKeys(message); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
