package downtime

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"quorate/netsim"
	"quorate/rules"
)

const (
	// sampleWork is the most work for one estimate, in changes of a component. It takes
	// about a second. Counting work rather than time gives the same result everywhere.
	sampleWork = 1_500_000
	// batches is how often the margin is looked at, and goodMargin the share of the
	// downtime at which sampling then ends.
	batches    = 8
	goodMargin = 0.02
	// lessons is how often the learned tilt is revised, each time on a batch of its own.
	lessons = 3
	// maxEpisode is the most spells of an episode that are followed.
	maxEpisode = 1000
	// fewOutages is the effective number of sampled outages under which the normal
	// approximation behind the interval is in doubt.
	fewOutages = 30
)

// A sampler draws episodes so that rare outages are seen.
//
// It draws a state x from a density q(x) times its true probability, where q is large for
// states with many failures. It then follows the components backwards and forwards from x,
// with their true distributions, to the nearest whole moments. An episode is thus drawn in
// proportion to its true rate times the integral of q over it, so its downtime divided by
// that integral is an unbiased estimate of the unavailability. Owen, Maximov and Chertkov
// ("Importance sampling the union of rare events with an application to power systems
// analysis") weight samples in the same way, with a count in place of the integral.
//
// If all distributions are exponential, the order of the changes is a Markov chain of its
// own. Each stay is then given its mean length, which removes much of the variance.
//
// Without memory, and in an episode that is too long to follow, only x itself counts, with
// the weight 1/q(x).
type sampler struct {
	*network
	remembers bool
	markov    bool // all distributions are exponential
	rng       *rand.Rand
	mixture   mixture
	work      int

	logRatios     []float64 // by tilt: the logarithm of its q in the present state
	failed        []netsim.ID
	before, after []float64 // by risk: the times to its changes nearest to x
	past, future  []moment
}

// A moment is a state on the way from x to a whole moment.
type moment struct {
	view    view
	time, q float64
	then    int // the risk whose change ends it
}

// A sample is episodes with the number of draws that they stand for.
type sample struct {
	episodes
	draws int
	// cut lists the episodes that were too long to be followed back to a whole moment.
	cut []int
}

// sample estimates the downtime, and also returns what it drew.
func (n *network) sample(ctx context.Context, v *rules.Voting, remembers bool, seed uint64) (measurement, *sample, error) {
	s := &sampler{
		network: n, remembers: remembers, markov: n.exponential(), rng: rand.New(rand.NewPCG(seed, 0x72756c6573)), mixture: fixedTilts(n),
		before: make([]float64, len(n.risks)), after: make([]float64, len(n.risks)),
	}
	if err := s.learn(ctx, v); err != nil {
		return measurement{}, nil, err
	}
	drawn := &sample{}
	var f Figures
	// The margin is looked at after 1, 2, 4 and 8 batches.
	for done := 0; done < batches; done = max(1, 2*done) {
		if err := s.draw(ctx, drawn, max(done, 1)*n.sampleWork/batches); err != nil {
			return measurement{}, nil, err
		}
		if f = s.estimate(drawn, v); f.Warnings == nil && f.Margin <= goodMargin*f.Unavailability {
			break
		}
	}
	return measurement{Figures: f, work: 4 * n.sampleWork, outages: n.outagesOf(&drawn.episodes, v, remembers, 1/float64(drawn.draws))}, drawn, nil
}

// estimate returns the mean of the draws, with its interval.
func (s *sampler) estimate(drawn *sample, v *rules.Voting) Figures {
	var t tally
	draws, losses := float64(drawn.draws), make([]float64, len(drawn.starts))
	s.play(&drawn.episodes, v, s.remembers, func(episode, i int, o outcome) bool {
		t.add(o, drawn.spells[i].time/draws)
		losses[episode] += o.loss * drawn.spells[i].time
		return true
	})
	// The tilts take turns, so each is a stratum, and only the variance within them counts.
	var squares, between, doubtful float64
	sums := make([]float64, len(s.mixture))
	for i, loss := range losses {
		squares += loss * loss
		sums[i%len(sums)] += loss
	}
	for _, sum := range sums {
		between += sum * sum / (draws / float64(len(sums)))
	}
	for _, episode := range drawn.cut {
		_, end := drawn.bounds(episode)
		doubtful += drawn.spells[end-1].time / draws
	}

	f := t.figures(netsim.Sample, 0)
	f.Summary = fmt.Sprintf("%d samples that favour rare outages", drawn.draws)
	const z = 1.96
	f.Margin = z * math.Sqrt(max(squares-between, 0)) / draws
	if squares == 0 {
		// By the rule of three, at the greatest weight that a draw can have.
		f.Margin = min(3*float64(len(s.mixture))/draws, 1)
		f.Resolution = f.Margin
		f.Warnings = []string{"no outage was sampled, so the downtime is known only to be small"}
	} else if sum := t.down * draws; sum*sum/squares < fewOutages {
		f.Margin += slices.Max(losses) / draws // as if one more draw were like the heaviest
		f.Warnings = []string{"few samples carry the downtime, so its interval may be too narrow"}
	}
	if doubtful > 0.1 {
		f.Warnings = append(f.Warnings, fmt.Sprintf("the cluster is seldom whole, so what it remembers was traced back over only %d failures and repairs", maxEpisode))
	}
	return f
}

// draw adds to a sample until some work is done. It takes the tilts in turn.
func (s *sampler) draw(ctx context.Context, into *sample, work int) error {
	for s.work = 0; s.work < work; {
		if err := ctx.Err(); err != nil {
			return err
		}
		for _, t := range s.mixture {
			s.drawFrom(t, into)
		}
	}
	return nil
}

func (s *sampler) drawFrom(t *tilt, into *sample) {
	s.logRatios = s.mixture.intact(s.logRatios)
	s.failed = s.failed[:0]
	for i, r := range s.risks {
		if s.rng.Float64() < t.down[i] {
			s.change(i)
			s.failed = append(s.failed, r.id)
		}
	}
	s.work += 1 + len(s.risks)/16
	defer s.toggleAll(s.failed)

	into.draws++
	into.begin()
	into.toggles = append(into.toggles, s.failed...)
	x, q := s.look(), density(s.logRatios)
	if !s.remembers || x == s.whole {
		into.add(x, 1/q)
		return
	}
	for i, r := range s.risks {
		s.before[i], s.after[i] = r.SpellAround(s.rng, s.down[r.id])
	}
	s.work += len(s.risks) / 8
	var reachedPast, reachedFuture bool
	s.past, reachedPast = s.follow(s.past[:0], s.before, maxEpisode)
	s.future, reachedFuture = s.follow(s.future[:0], s.after, maxEpisode+1-len(s.past))
	if !reachedPast {
		into.cut = append(into.cut, len(into.starts)-1)
	}
	s.record(into, reachedPast && reachedFuture)
}

// change toggles a risk, and keeps the ratios up to date.
func (s *sampler) change(risk int) {
	id, sign := s.risks[risk].id, 1.0
	if s.toggle(id); !s.down[id] {
		sign = -1
	}
	for k, t := range s.mixture {
		s.logRatios[k] += sign * t.logFailure[risk]
	}
	s.work++
}

// follow goes from the present state to the nearest whole moment in one direction of time,
// and back again. It is given each risk's time to its first change in that direction. Up
// and down spells are independent, so both directions follow the same law.
func (s *sampler) follow(way []moment, next []float64, limit int) (_ []moment, reached bool) {
	for now := 0.0; ; {
		w := s.look()
		if reached = w == s.whole; reached || len(way) == limit {
			break
		}
		first, rate := s.nextChange(next)
		stay := next[first] - now
		if s.markov {
			stay = 1 / rate
		}
		way = append(way, moment{w, stay, density(s.logRatios), first})
		s.change(first)
		s.work += len(next) / 128
		r := &s.risks[first]
		now = next[first]
		next[first] += r.Spell(s.rng, s.down[r.id])
	}
	for _, m := range slices.Backward(way) {
		s.change(m.then)
	}
	return way, reached
}

// nextChange returns the risk that changes first, and the rate at which any does.
func (s *sampler) nextChange(next []float64) (first int, rate float64) {
	for i, time := range next {
		if time < next[first] {
			first = i
		}
		if r := &s.risks[i]; s.down[r.id] == r.usuallyDown {
			rate += r.flip
		} else {
			rate += r.unflip
		}
	}
	return first, rate
}

// record adds the past and the future of a draw as an episode, in order of time. Both
// begin with the state that was drawn.
func (s *sampler) record(into *sample, complete bool) {
	if s.markov {
		s.future[0].time = 0 // the past has the whole stay in the state that was drawn
	}
	var integral float64
	for _, way := range [][]moment{s.past, s.future} {
		for _, m := range way {
			integral += m.q * m.time
		}
	}
	weight := 0.0
	if complete {
		weight = 1 / integral
	}
	last := len(s.past) - 1
	for _, m := range s.past[:last] {
		into.toggles = append(into.toggles, s.risks[m.then].id)
	}
	for i, m := range slices.Backward(s.past) {
		if i < last {
			into.toggles = append(into.toggles, s.risks[m.then].id)
		}
		into.extend(m.view, m.time*weight)
	}
	if !complete {
		into.extend(s.past[0].view, 1/s.past[0].q)
		s.future = s.future[:0]
	}
	for i, m := range s.future {
		if i > 0 {
			into.toggles = append(into.toggles, s.risks[s.future[i-1].then].id)
		}
		into.extend(m.view, m.time*weight)
	}
	// Toggles that no spell came after must not count for the next episode.
	into.toggles = into.toggles[:into.spells[len(into.spells)-1].toggled]
}
