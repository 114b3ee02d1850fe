package netsim

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// A Family is a kind of probability distribution for times.
type Family uint8

// The families.
const (
	Exponential Family = iota
	Pareto
	Weibull
	LogNormal
	Fixed
)

var familyNames = []string{"exponential", "pareto", "weibull", "lognormal", "fixed"}

func (f Family) String() string {
	if f > Fixed {
		return "unknown family"
	}
	return familyNames[f]
}

// A Distribution is the law of a time, but for its scale. The zero value is exponential.
type Distribution struct {
	Family Family
	// Shape is α for [Pareto], above 1; k for [Weibull]; and σ for [LogNormal].
	Shape float64
}

// shapes gives each family that has a shape its default and its range. Outside the
// range the mean is infinite, or owed to times too rare for any simulation to meet.
var shapes = map[Family]struct{ usual, above, most float64 }{
	Pareto:    {2.3, 1, 1000},
	Weibull:   {0.7, 0.1, 1000},
	LogNormal: {1, 0, 5},
}

func (d Distribution) valid() bool {
	limits, shaped := shapes[d.Family]
	return d.Family <= Fixed && (!shaped || limits.above < d.Shape && d.Shape <= limits.most)
}

// heavyTailed reports whether the variance is infinite, or so large beside the mean
// that a few long times make up much of any sum. The measure is the squared
// coefficient of variation, which is 1 for an exponential time.
func (d Distribution) heavyTailed() bool {
	const most = 20
	switch d.Family {
	case Pareto:
		return d.Shape*(d.Shape-2) < 1.0/most
	case Weibull:
		return math.Gamma(1+2/d.Shape)/(d.unitMean()*d.unitMean())-1 > most
	case LogNormal:
		return math.Expm1(d.Shape*d.Shape) > most
	default:
		return false
	}
}

// unitMean returns the mean at a scale of 1. The scale is the least value of a Pareto
// time, λ of a Weibull time, the median of a log-normal time, and else the mean.
func (d Distribution) unitMean() float64 {
	switch d.Family {
	case Pareto:
		return d.Shape / (d.Shape - 1)
	case Weibull:
		return math.Gamma(1 + 1/d.Shape)
	case LogNormal:
		return math.Exp(d.Shape * d.Shape / 2)
	default:
		return 1
	}
}

// A lifetime is a distribution with its scale: the law of how long a state lasts.
type lifetime struct {
	Distribution
	scale float64
}

func (d Distribution) withMean(mean float64) lifetime { return lifetime{d, mean / d.unitMean()} }

// draw returns the length of a state that has just begun.
func (l *lifetime) draw(rng *rand.Rand) float64 {
	switch l.Family {
	case Exponential:
		return l.scale * rng.ExpFloat64()
	case Pareto:
		return l.scale * math.Exp(rng.ExpFloat64()/l.Shape)
	case Weibull:
		return l.scale * math.Pow(rng.ExpFloat64(), 1/l.Shape)
	case LogNormal:
		return l.scale * math.Exp(l.Shape*rng.NormFloat64())
	default:
		return l.scale
	}
}

// drawRest returns what is left of the state that is met at a random moment.
func (l *lifetime) drawRest(rng *rand.Rand) float64 {
	if l.Family == Exponential {
		return l.draw(rng)
	}
	return l.drawBiased(rng) * (1 - rng.Float64())
}

// drawBiased returns the whole length of the state that is met at a random moment, for
// any family but the exponential. Such a moment chooses a state in proportion to its
// length, so the density f(t) becomes t·f(t)/mean, which has a closed form.
func (l *lifetime) drawBiased(rng *rand.Rand) float64 {
	length := 1.0
	switch l.Family {
	case Pareto:
		length = math.Exp(rng.ExpFloat64() / (l.Shape - 1))
	case Weibull:
		length = math.Pow(distuv.Gamma{Alpha: 1 + 1/l.Shape, Beta: 1, Src: rng}.Rand(), 1/l.Shape)
	case LogNormal:
		length = math.Exp(l.Shape * (l.Shape + rng.NormFloat64()))
	}
	return l.scale * length
}

// lifetime returns the law of a component's spells down, or of its spells up.
func (f Failure) lifetime(down bool) lifetime {
	mttf, mttr := f.MeanTimes()
	if down {
		return f.Downtime.withMean(mttr)
	}
	return f.Uptime.withMean(mttf)
}

// Spell draws the length in hours of a spell down, or up, that has just begun.
func (f Failure) Spell(rng *rand.Rand, down bool) float64 {
	l := f.lifetime(down)
	return l.draw(rng)
}

// SpellAround draws the hours since the start, and until the end, of the spell down, or
// up, that is met at a random moment.
func (f Failure) SpellAround(rng *rand.Rand, down bool) (before, after float64) {
	l := f.lifetime(down)
	if l.Family == Exponential {
		return l.draw(rng), l.draw(rng)
	}
	length, share := l.drawBiased(rng), rng.Float64()
	return length * share, length * (1 - share)
}
