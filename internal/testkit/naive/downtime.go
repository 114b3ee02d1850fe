package naive

import (
	"slices"

	"quorate/netsim"
	"quorate/rules"
)

// Loss returns the share of the demand that reaches none of the serving servers.
func (c Case) Loss(state *netsim.State, serving []int) float64 {
	if serving == nil {
		return 1
	}
	var loss float64
	for _, part := range state.Parts {
		if c.Rule.Name == rules.Majority && part.Servers.Has(serving[0]) {
			return 1 - part.Share // the textbook rule takes clients to relay too
		}
	}
	for _, client := range state.Clients {
		if !slices.ContainsFunc(serving, client.Reach.Has) {
			loss += client.Share
		}
	}
	return loss
}

// Unavailability builds the whole Markov chain of a case, whether or not its rule has a
// memory, and solves it by elimination.
func (c Case) Unavailability() float64 {
	var risks []netsim.ID
	for id, component := range c.Model.Components {
		if component.Failure.Down > 0 {
			risks = append(risks, netsim.ID(id))
		}
	}
	type node struct {
		down    uint
		cluster Cluster
	}
	var nodes []node
	var losses []float64
	index, observer := map[node]int{}, netsim.NewObserver(c.Model)
	enter := func(down uint, before Cluster) int {
		observer.Reset()
		for i, id := range risks {
			if down>>i&1 != 0 {
				observer.Fail(id)
			}
		}
		state := observer.State()
		serving, after := c.Step(before, state)
		n := node{down, after}
		if _, known := index[n]; !known {
			index[n], nodes, losses = len(nodes), append(nodes, n), append(losses, c.Loss(state, serving))
		}
		return index[n]
	}
	var rates []map[int]float64
	for enter(0, Cluster{}); len(rates) < len(nodes); {
		from, row := nodes[len(rates)], map[int]float64{}
		for i, id := range risks {
			mttf, mttr := c.Model.Components[id].Failure.MeanTimes()
			row[enter(from.down^1<<i, from.cluster)] = 1 / []float64{mttf, mttr}[from.down>>i&1]
		}
		rates = append(rates, row)
	}
	var loss, all float64
	for i, p := range stationary(rates) {
		loss, all = loss+p*losses[i], all+p
	}
	return loss / all
}

// stationary returns a multiple of the stationary distribution of a chain in which state 0
// can be reached from all others, by the algorithm of Grassmann, Taksar and Heyman. It
// subtracts nothing, and so keeps all digits.
func stationary(rates []map[int]float64) []float64 {
	q := make([][]float64, len(rates))
	for i, row := range rates {
		q[i] = make([]float64, len(rates))
		for j, rate := range row {
			q[i][j] = rate
		}
	}
	for k := len(q) - 1; k > 0; k-- {
		var out float64
		for _, rate := range q[k][:k] {
			out += rate
		}
		for i := range k {
			if q[i][k] /= out; q[i][k] != 0 {
				for j, rate := range q[k][:k] {
					q[i][j] += q[i][k] * rate
				}
			}
		}
	}
	p := make([]float64, len(q))
	p[0] = 1
	for k := 1; k < len(q); k++ {
		for i := range k {
			p[k] += p[i] * q[i][k]
		}
	}
	return p
}
