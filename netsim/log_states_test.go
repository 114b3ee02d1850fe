package netsim_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

func TestStretchesAgreeWithCountingTicks(t *testing.T) {
	const ticks = 60
	m := parseTwoSites(t, "")
	var names []string
	for _, c := range m.Components {
		names = append(names, c.Name)
	}
	for seed := range 100 {
		text, down := randomLog(testkit.Rand(seed), names, ticks, 20)
		tick, changed := 0, make([]int, len(names))
		for s := range parseLog(t, text, netsim.LogOptions{Model: m, From: "0", Until: "60"}).Stretches() {
			if s.Start != float64(tick) || s.Length <= 0 || tick > 0 && len(s.Failed)+len(s.Repaired) == 0 {
				t.Fatalf("seed %d: the stretch at tick %d is %+v", seed, tick, s)
			}
			for _, id := range s.Failed {
				changed[id]++
			}
			for _, id := range s.Repaired {
				changed[id]--
			}
			var groups []quorum.Set
			for _, part := range s.Parts {
				groups = append(groups, part.Servers)
			}
			if !slices.Equal(groups, m.Groups(s.Down)) {
				t.Fatalf("seed %d: the parts of %+v are not %v", seed, s, m.Groups(s.Down))
			}
			for end := tick + int(s.Length); tick < end; tick++ {
				for id := range names {
					if want := slices.Contains(down[tick], id); want != slices.Contains(s.Down, netsim.ID(id)) || want != (changed[id] == 1) {
						t.Fatalf("seed %d: at tick %d, %v are down, but the stretch is %+v", seed, tick, down[tick], s)
					}
				}
			}
		}
		if tick != ticks {
			t.Fatalf("seed %d: the stretches end at tick %d", seed, tick)
		}
	}
}

func TestZeroLogIsRefused(t *testing.T) {
	for _, l := range []*netsim.Log{nil, {}} {
		_, tableErr := l.Partitions(t.Context())
		_, holdoutErr := l.Holdout(t.Context())
		if !errors.Is(tableErr, quorum.ErrInvalid) || !errors.Is(holdoutErr, quorum.ErrInvalid) {
			t.Errorf("the errors are %v and %v", tableErr, holdoutErr)
		}
		if length, _ := l.Window(); length != 0 || l.Servers() != nil || l.Model() != nil || l.Down() != nil || slices.Collect(l.Stretches()) != nil {
			t.Error("an empty log has content")
		}
	}
}

func TestLogRefusesABadModel(t *testing.T) {
	const text = "server,start,end\na,0,1\n"
	bad := netsim.Component{Name: "l", Kind: netsim.Link, Ends: [2]netsim.ID{0, 99}}
	handBuilt := &netsim.Model{Components: []netsim.Component{{Name: "a"}, bad}}
	if _, err := netsim.ReadLog("log", []byte(text), netsim.LogOptions{Model: handBuilt}); !errors.Is(err, quorum.ErrInvalid) {
		t.Errorf("a link to nowhere gives %v", err)
	}
	for name, damage := range map[string]func(*netsim.Model){
		"a bad link":        func(m *netsim.Model) { m.Components[m.OfKind(netsim.Link)[0]] = bad },
		"a component fewer": func(m *netsim.Model) { m.Components = m.Components[:3] },
	} {
		m := parseTwoSites(t, "")
		l := parseLog(t, text, netsim.LogOptions{Model: m, Until: "2"})
		damage(m)
		if _, err := l.Partitions(t.Context()); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%s after reading gives %v", name, err)
		}
	}
}

func TestErrorHasFileAndLine(t *testing.T) {
	_, err := netsim.ReadLog("log.csv", []byte("server,start,end\na,0,1\na,5,3\n"), netsim.LogOptions{})
	if e, ok := errors.AsType[*quorum.InputError](err); !ok || e.File != "log.csv" || e.Line != 3 || !errors.Is(err, quorum.ErrInvalid) {
		t.Errorf("got %#v", err)
	}
}

func FuzzReadLog(f *testing.F) {
	f.Add([]byte("server,start,end\na,0,2\nb,1,\n"))
	f.Add([]byte("time,host,state\n2025-01-01,a,down\n2025-01-02,a,up\n2025-01-03,b,down\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		l, err := netsim.ReadLog("log", data, netsim.LogOptions{})
		var e *netsim.Estimate
		if err == nil {
			e, err = l.Partitions(t.Context())
		}
		if err != nil {
			if !errors.Is(err, quorum.ErrInvalid) {
				t.Fatalf("%v does not count as bad input", err)
			}
			return
		}
		var total float64
		for _, g := range e.Table.Groups {
			total += g.P
		}
		if !(total <= 1+1e-9) {
			t.Fatalf("the groups of a perfect network exist for %v of the time", total)
		}
	})
}

// Nine servers that fail alone keep a majority in all but 1e-12 or so of the corrected
// table, which a year's record is far too short to support.
func TestResolutionOfALog(t *testing.T) {
	text := "server,start,end\nflap,2025-06-01 00:00:00,2025-06-01 00:00:01\n"
	for i, name := range testkit.Names(10) {
		text += fmt.Sprintf("%s,2025-01-%02d 00:00,2025-01-%02[2]d 04:00\n", name, i+1)
	}
	e := logEstimate(t, text, netsim.LogOptions{From: "2025-01-01", Until: "2026-01-01"})
	if want := 2.0 / (365 * 24); math.Abs(e.Resolution-want) > 1e-15 {
		t.Errorf("the resolution is %v, want %v", e.Resolution, want)
	}
	var saved bytes.Buffer
	if err := netsim.WriteTable(&saved, e); err != nil {
		t.Fatal(err)
	}
	back, err := netsim.ReadTable("saved", saved.Bytes())
	if err != nil || back.Resolution != e.Resolution || len(e.Warnings) == 0 || !slices.Equal(back.Warnings, e.Warnings) {
		t.Errorf("the saved table lost the resolution or the warnings %q: %v", e.Warnings, err)
	}
	if clean := logEstimate(t, "server,start,end\na,,\n", netsim.LogOptions{From: "0", Until: "9"}); clean.Resolution != 1e-4 {
		t.Errorf("a log without outages has the resolution %v", clean.Resolution)
	}
}
