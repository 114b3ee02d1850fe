package netsim

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"

	"quorate/internal/read/input"
	"quorate/quorum"
)

const (
	// defaultEpsilon is the value that Amir and Wool chose for a record of six months.
	defaultEpsilon = 1e-4

	// Reversing every set of servers in every logged state fills all 2^n rows of the
	// table. That is done for up to fullServers, within fullWork such sets in all.
	fullServers = 10
	fullWork    = 1 << 20
	// Beyond that pairs are reversed, within pairWork, and beyond that single servers.
	pairWork = 1 << 16
)

// reversalWeights returns, for k from 0 up, the probability that one particular set
// of k among n servers has its state reversed.
//
// For independent reversals that is ε^k (1 − ε)^(n−k). Where there are too many
// such sets the list stops at some K, and each larger set of k servers passes k/K
// times its probability to the sets of K, at the expense of the empty set. Every
// server is then still reversed with probability exactly ε.
func reversalWeights(n, states int, epsilon float64) ([]float64, error) {
	if epsilon == 0 {
		return []float64{1}, nil
	}
	most := 1
	switch {
	case n <= fullServers && states<<n <= fullWork:
		most = n
	case states*n*n/2 <= pairWork:
		most = 2
	}
	sets := func(k int) float64 { return float64(combin.Binomial(n, k)) }
	weights := make([]float64, most+1)
	for k := range n + 1 {
		w := math.Pow(epsilon, float64(k)) * math.Pow(1-epsilon, float64(n-k))
		if k <= most {
			weights[k] = w
			continue
		}
		mass, gain := w*combin.GeneralizedBinomial(float64(n), float64(k)), float64(k)/float64(most)
		weights[most] += mass * gain / sets(most)
		weights[0] -= mass * (gain - 1)
	}
	if weights[0] < 0 {
		return nil, input.Invalidf("LogOptions.Epsilon %v is too large for %d servers; keep it under 1/%d", epsilon, n, n)
	}
	return weights, nil
}

// reversals adds up the time of each group, over logged states and their reversals.
type reversals struct {
	network *Connectivity
	servers int
	weights []float64
	times   map[quorum.Set]float64

	down quorum.Set // the servers that are down in their own right
}

func (r *reversals) add(s loggedState) {
	r.down = 0
	for _, id := range s.down {
		r.network.Fail(id)
		if int(id) < r.servers {
			r.down = r.down.With(int(id))
		}
	}
	r.visit(s.time, 0, 0)
	for _, id := range s.down {
		r.network.Repair(id)
	}
}

// visit counts the present state, in which some servers below next are reversed,
// and then those that also reverse later ones.
func (r *reversals) visit(time float64, reversed, next int) {
	for _, part := range r.network.Parts() {
		r.times[part.Servers] += time * r.weights[reversed] * part.Share
	}
	for server := next; server < r.servers && reversed+1 < len(r.weights); server++ {
		r.reverse(server)
		r.visit(time, reversed+1, server+1)
		r.reverse(server)
	}
}

func (r *reversals) reverse(server int) {
	if r.down.Has(server) {
		r.network.Repair(ID(server))
	} else {
		r.network.Fail(ID(server))
	}
	r.down ^= quorum.SetOf(server)
}
