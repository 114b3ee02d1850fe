package main

import (
	"fmt"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"quorate/backends"
	"quorate/internal/app/batch"
	"quorate/internal/app/batch/summary"
	"quorate/netsim"
)

// noise is the least difference in conditional availability that counts as one. It
// is above the rounding in sums, and far below anything that a plot could show.
const noise = 1e-9

// A family is the runs on the networks of one size, under one reading of the units.
type family struct {
	routers int
	units   string
	runs    []batch.Record
	proved  int
}

func families(results *summary.Results) []*family {
	var all []*family
	for r, status := range results.Records() {
		g := r.Generate
		i := slices.IndexFunc(all, func(f *family) bool { return f.routers == g.Routers && f.units == g.Units })
		if i < 0 {
			i, all = len(all), append(all, &family{routers: g.Routers, units: g.Units})
		}
		all[i].runs = append(all[i].runs, r)
		if status == backends.Optimal {
			all[i].proved++
		}
	}
	return all
}

// tabulate returns a table with a row for each family.
func tabulate(all []*family, header []string, cells func(*family) []string) table {
	t := table{append([]string{"Routers", "Units"}, header...)}
	for _, f := range all {
		t = append(t, append([]string{strconv.Itoa(f.routers), f.units}, cells(f)...))
	}
	return t
}

func runs(all []*family) table {
	return tabulate(all, []string{"Runs", "Proved optimal", "Rescored exactly"}, func(f *family) []string {
		exact := 0
		for _, r := range f.runs {
			if r.Rescored.Method == string(netsim.Exact) {
				exact++
			}
		}
		return []string{strconv.Itoa(len(f.runs)), strconv.Itoa(f.proved), strconv.Itoa(exact)}
	})
}

// gains tests the claims that optimal votes beat equal ones, and most of all with
// under five servers.
func gains(all []*family) table {
	header := []string{
		"2–4 servers, fitted", "2–4, rescored", "5–10, fitted", "5–10, rescored",
		"Over Amir–Wool, rescored", "Runs better than equal, rescored", "Runs worse",
	}
	overEqual := func(s *batch.Scores) float64 { return s.Votes.Conditional - s.Equal.Conditional }
	return tabulate(all, header, func(f *family) []string {
		var fitted, rescored [2][]float64
		var overAmirWool []float64
		var better, worse share
		for _, r := range f.runs {
			size := min(r.Servers/5, 1)
			fitted[size] = append(fitted[size], overEqual(r.Scores))
			rescored[size] = append(rescored[size], overEqual(r.Rescored))
			overAmirWool = append(overAmirWool, r.Rescored.Votes.Conditional-r.Rescored.AmirWool.Conditional)
			better.add(overEqual(r.Rescored) > noise)
			worse.add(overEqual(r.Rescored) < -noise)
		}
		return []string{
			points(fitted[0]), points(rescored[0]), points(fitted[1]), points(rescored[1]),
			points(overAmirWool), better.String(), worse.String(),
		}
	})
}

// points returns the mean of some differences in percentage points.
func points(differences []float64) string {
	return fmt.Sprintf("%+.4f", 100*stat.Mean(differences, nil))
}

// falls tests the claim that one more server can lower the conditional availability
// of equal votes, but not that of optimal ones.
func falls(all []*family) table {
	header := []string{"Equal, fitted", "Optimal, fitted", "Equal, rescored", "Optimal, rescored"}
	return tabulate(all, header, func(f *family) []string {
		var steps [4]share
		// A seed keeps its network as servers are added, and the plan adds them in order.
		previous := map[uint64][4]*batch.Score{}
		for _, r := range f.runs {
			scores := [4]*batch.Score{r.Scores.Equal, r.Scores.Votes, r.Rescored.Equal, r.Rescored.Votes}
			if before, ok := previous[r.Generate.Seed]; ok {
				for i := range steps {
					steps[i].add(scores[i].Conditional < before[i].Conditional-noise)
				}
			}
			previous[r.Generate.Seed] = scores
		}
		return []string{steps[0].String(), steps[1].String(), steps[2].String(), steps[3].String()}
	})
}

// A share counts how often something holds.
type share struct{ yes, all int }

func (s *share) add(holds bool) {
	if s.all++; holds {
		s.yes++
	}
}

func (s *share) String() string { return fmt.Sprintf("%.1f%%", 100*float64(s.yes)/float64(s.all)) }
