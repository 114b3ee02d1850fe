package report

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"quorate"
	"quorate/backends"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func TestTheManualShowsThePlotOfItsExample(t *testing.T) {
	in, err := quorate.Load(testkit.Root("examples", "regions.yaml"), quorate.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	r, err := quorate.Solve(t.Context(), in, quorate.Options{Frontier: true})
	if err != nil {
		t.Fatal(err)
	}
	var plot bytes.Buffer
	if err := FrontierSVG(&plot, r); err != nil {
		t.Fatal(err)
	}
	path := testkit.Root("docs", "frontier.svg")
	if testkit.Updating() {
		err = os.WriteFile(path, plot.Bytes(), 0o644)
	}
	if shown, readErr := os.ReadFile(path); err != nil || readErr != nil || !bytes.Equal(shown, plot.Bytes()) {
		t.Errorf("%s is not the plot that is drawn now (%v, %v); -update rewrites it", path, err, readErr)
	}
}

func TestFrontierTableOwnsUpToWhatItLacks(t *testing.T) {
	votes := func(v ...int64) quorate.Assignment { return quorate.Assignment{Servers: []string{"a", "b"}, Votes: v} }
	var p page
	p.frontier(&quorate.Result{Frontier: []quorate.FrontierPoint{{
		MS: 12.3451, Leader: "a", Votes: votes(100, 99), Score: quorum.Score{Unavailability: 0.01}, Status: backends.Feasible,
		Recommended: &quorate.Recommendation{Votes: votes(2, 1), Score: quorum.Score{Unavailability: 0.010041}},
	}}})
	for _, want := range []string{"12.346  a", "2,1 *", "0.5% more", "* not proved"} {
		if !strings.Contains(p.String(), want) {
			t.Errorf("%q is not in:\n%s", want, p.String())
		}
	}
}
