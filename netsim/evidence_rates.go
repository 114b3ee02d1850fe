package netsim

import (
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"quorate/quorum"
)

const (
	// maxRatesServers bounds the servers of [Rates], whose table has every set of them.
	maxRatesServers = 10
	// falseLinks is the chance that any two independent servers are taken to fail together.
	falseLinks = 0.01
)

// Rates is a smoothed form of a log. Servers that clearly fail together form a cluster,
// which keeps its logged joint distribution, and the clusters are taken to be
// independent. That removes the chance coincidences to which votes would be fitted.
type Rates struct {
	servers  []string
	clusters []quorum.Set
	// time holds, for each cluster and each set of its servers, the time for which exactly
	// those were up, in each block of the window.
	time []map[quorum.Set]*[logBlocks]float64
}

// Rates returns the smoothed log. It returns nil for a log that is replayed over a model,
// or that has over ten servers.
func (l *Log) Rates() *Rates {
	servers := l.Servers()
	window, _ := l.Window()
	if l.Model() != nil || len(servers) > maxRatesServers || window == 0 {
		return nil
	}
	r := &Rates{servers: servers, clusters: l.clusters()}
	block := window / logBlocks
	for _, cluster := range r.clusters {
		time := map[quorum.Set]*[logBlocks]float64{}
		for s := range l.Stretches() {
			up := cluster &^ setOfIDs(s.Down)
			if time[up] == nil {
				time[up] = new([logBlocks]float64)
			}
			for b := int(s.Start / block); b < logBlocks && float64(b)*block < s.Start+s.Length; b++ {
				time[up][b] += min(s.Start+s.Length, float64(b+1)*block) - max(s.Start, float64(b)*block)
			}
		}
		r.time = append(r.time, time)
	}
	return r
}

func setOfIDs(servers []ID) (s quorum.Set) {
	for _, id := range servers {
		s = s.With(int(id))
	}
	return s
}

// clusters joins the servers whose outages overlap more often than independence explains.
// The number of chance overlaps of two servers has about a Poisson distribution.
func (l *Log) clusters() []quorum.Set {
	var failures [maxRatesServers]float64
	var overlaps [maxRatesServers][maxRatesServers]float64
	for s := range l.Stretches() {
		failed, down := setOfIDs(s.Failed), setOfIDs(s.Down)
		for i := range down.Members() {
			if failed.Has(i) {
				failures[i]++
			}
			for j := range (down & quorum.All(i)).Members() {
				if failed.Has(i) || failed.Has(j) {
					overlaps[i][j]++
				}
			}
		}
	}
	n, down := len(l.Servers()), l.Down()
	var clusters []quorum.Set
	for i := range n {
		joined := quorum.SetOf(i)
		for j := range i {
			chance := distuv.Poisson{Lambda: failures[i]*down[j] + failures[j]*down[i]}
			if overlaps[i][j] < 2 || chance.Survival(overlaps[i][j]-1) > falseLinks/float64(n*(n-1)/2) {
				continue
			}
			if at := slices.IndexFunc(clusters, func(c quorum.Set) bool { return c.Has(j) }); at >= 0 {
				joined |= clusters[at]
				clusters = slices.Delete(clusters, at, at+1)
			}
		}
		clusters = append(clusters, joined)
	}
	return clusters
}

// allBlocks asks [Rates.probabilities] to leave no block out.
const allBlocks = logBlocks

// probabilities returns, for each set of servers, the probability that exactly those are
// up, as estimated without one block of the window.
func (r *Rates) probabilities(without int) []float64 {
	p := slices.Repeat([]float64{1}, 1<<len(r.servers))
	for c, cluster := range r.clusters {
		time := make([]float64, len(p))
		var total quorum.Sum
		for up, blocks := range r.time[c] {
			for b, t := range blocks {
				if b != without {
					time[up] += t
				}
			}
			total.Add(time[up])
		}
		window := total.Float64()
		for up := range p {
			p[up] *= time[quorum.Set(up)&cluster] / window
		}
	}
	return p
}

// Table returns the partition table of the smoothed log.
func (r *Rates) Table() *quorum.Table {
	var groups []quorum.Group
	for up, p := range r.probabilities(allBlocks) {
		groups = append(groups, quorum.Group{Set: quorum.Set(up), P: p})
	}
	return quorum.NewTable(r.servers, groups)
}

// Evidence compares two assignments on the smoothed log. The standard error is that of
// the jackknife, which leaves out one block of the window at a time.
func (r *Rates) Evidence(v, other quorum.Votes) Evidence {
	c := newContrast(v, other)
	var gains [logBlocks + 1]float64
	for without := range gains {
		for up, p := range r.probabilities(without) {
			gains[without] += c.sign(quorum.Set(up)) * p
		}
	}
	variance := (logBlocks - 1) * stat.PopVariance(gains[:logBlocks], nil)
	return Evidence{Z: zScore(gains[allBlocks], variance), Freedom: len(c.splits)}
}
