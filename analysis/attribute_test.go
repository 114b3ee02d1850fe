package analysis

import (
	"errors"
	"math"
	"testing"

	"quorate/internal/testkit"
	"quorate/netsim"
	"quorate/quorum"
)

func exactCluster(t *testing.T, m *netsim.Model, v quorum.Votes) Cluster {
	t.Helper()
	est, err := netsim.Partitions(t.Context(), m, netsim.Options{Method: netsim.Exact})
	if err != nil {
		t.Fatal(err)
	}
	return Cluster{Votes: v, Estimate: est, Model: m}
}

func TestGainsAreThoseOfAPerfectComponent(t *testing.T) {
	for seed := range 200 {
		m, v := randomModel(testkit.Rand(seed))
		c := exactCluster(t, m, v)
		a, err := Attribute(t.Context(), c, Limits{})
		if err != nil {
			t.Fatal(err)
		}
		down := c.Estimate.Table.Score(v).Unavailability
		for _, g := range a.Gains {
			perfect := m.WithDown(func(id netsim.ID) float64 {
				if id == g.Component {
					return 0
				}
				return m.Components[id].Failure.Down
			})
			want := down - exactCluster(t, perfect, v).Estimate.Table.Score(v).Unavailability
			if math.Abs(g.Saves-want) > 1e-12 || math.Abs(g.Share-want/down) > 1e-6 {
				t.Fatalf("seed %d: got %+v, want %g of %g", seed, g, want, down)
			}
		}
		for _, cause := range a.Causes {
			if math.Abs(cause.Share*down-cause.P) > 1e-12 {
				t.Fatalf("seed %d: got %+v of %g", seed, cause, down)
			}
		}
	}
}

func TestHandBuiltValuesAreRefused(t *testing.T) {
	for name, spoil := range map[string]func(*Cluster){
		"bad link": func(c *Cluster) {
			c.Model.Components = append(c.Model.Components, netsim.Component{Kind: netsim.Link, Ends: [2]netsim.ID{0, 9}})
		},
		"empty model": func(c *Cluster) { c.Model = &netsim.Model{} },
		"few votes":   func(c *Cluster) { c.Votes = c.Votes[:1] },
		"no votes":    func(c *Cluster) { c.Votes = quorum.Votes{0, 0} },
		"no model":    func(c *Cluster) { c.Model, c.Observed = nil, true },
	} {
		c := exactCluster(t, &netsim.Model{Components: []netsim.Component{{Name: "a"}, {Name: "b"}}}, quorum.Votes{2, 1})
		spoil(&c)
		_, fatalErr := FatalSets(t.Context(), c.Model, c.Votes, Limits{})
		_, attributeErr := Attribute(t.Context(), c, Limits{})
		if !errors.Is(fatalErr, quorum.ErrInvalid) || !errors.Is(attributeErr, quorum.ErrInvalid) {
			t.Errorf("%s: got %v and %v", name, fatalErr, attributeErr)
		}
	}
	other := Cluster{Votes: quorum.Votes{1}, Estimate: &netsim.Estimate{Table: testkit.PaperTable()}, Model: &netsim.Model{Components: []netsim.Component{{Name: "a"}}}}
	if _, err := Attribute(t.Context(), other, Limits{}); !errors.Is(err, quorum.ErrInvalid) {
		t.Errorf("another cluster's table: got %v", err)
	}
}
