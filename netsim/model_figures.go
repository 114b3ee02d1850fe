package netsim

import (
	"cmp"
	"math"
	"math/big"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/internal/read/quantity"
	"quorate/internal/read/yamldoc"
)

// fields are the values of a map in a model file, by key.
type fields = map[string]*yamldoc.Node

// figures are a component's failure figures as a file builds them up: the assumed
// ones, then the model's defaults, a topology's attributes, and its own.
type figures struct {
	Failure
	mttf      float64 // if this was stated last, and not an availability
	knownMTTR bool
	cuts      float64 // of a link: cable cuts a year on 1000 km

	// These are built up in the same way, though they are no failure figures.
	role                 Role
	noForward, noTransit bool
	rtt                  *float64
}

// component returns an unnamed component with these figures.
func (f figures) component(kind Kind) Component {
	return Component{Kind: kind, Failure: f.Failure, Role: f.role, NoForward: f.noForward, NoTransit: f.noTransit, RTT: f.rtt}
}

// readTraits reads what a map states beside failure figures.
func (f *figures) readTraits(given fields) error {
	if n := given["role"]; n != nil {
		name, err := n.Choice("role", roleNames...)
		if err != nil {
			return err
		}
		f.role = Role(slices.Index(roleNames, name))
	}
	if err := cmp.Or(readDenial(given["forwards"], &f.noForward), readDenial(given["transit"], &f.noTransit)); err != nil {
		return err
	}
	if n := given["rtt"]; n != nil {
		text, err := n.Text()
		if err != nil {
			return err
		}
		seconds, err := quantity.Seconds(text, quantity.Millisecond)
		if err != nil {
			return n.Errorf("the round trip: %w", err)
		}
		f.rtt = new(1000 * seconds)
	}
	return nil
}

// readDenial sets denied to the opposite of a truth value, if one is given.
func readDenial(n *yamldoc.Node, denied *bool) error {
	if n == nil {
		return nil
	}
	allowed, err := n.Bool()
	*denied = !allowed
	return err
}

// with returns f overridden by what a map states.
func (f figures) with(given fields) (figures, error) {
	if err := f.readTraits(given); err != nil {
		return f, err
	}
	mttf, err := readTime(given["mttf"], given["failure"], &f.Uptime)
	if err != nil {
		return f, err
	}
	mttr, err := readTime(given["mttr"], given["repair"], &f.Downtime)
	if err != nil {
		return f, err
	}
	if mttr != nil {
		f.MTTR, f.knownMTTR = mttr.hours, true
	}
	if mttf != nil {
		if mttf.hours == 0 {
			return f, mttf.at.Errorf("the time to failure must be above 0; for a component that is always down, write availability: 0")
		}
		f.mttf, f.cuts = mttf.hours, 0
	}
	if n := given["availability"]; n != nil {
		err = f.setAvailability(n, mttf, mttr)
	} else if f.mttf > 0 {
		f.Down, f.Assumed = f.MTTR/(f.mttf+f.MTTR), !f.knownMTTR
	}
	if n := given["cuts_per_1000km"]; n != nil && err == nil {
		f.cuts, err = readAmount(n)
	}
	return f, err
}

// agreement is how far, relatively, an availability may be from what the two mean
// times give: far enough for figures that were rounded.
const agreement = 0.05

func (f *figures) setAvailability(n *yamldoc.Node, mttf, mttr *statedTime) error {
	down, err := readDown(n)
	if err != nil {
		return err
	}
	f.Down, f.Assumed, f.mttf, f.cuts = down, false, 0, 0
	switch {
	case mttf != nil && mttr != nil:
		if implied := mttr.hours / (mttf.hours + mttr.hours); math.Abs(implied-down) > agreement*down {
			return n.Errorf("the availability %s contradicts mttf and mttr, which give %.9g; state two of the three", n, 1-implied)
		}
	case mttf != nil && f.uncertain():
		f.MTTR, f.knownMTTR = mttf.hours*down/(1-down), true
	}
	return nil
}

// overLength returns the failure of a link whose cable cuts come on top of any other
// failures that were stated.
func (f figures) overLength(km float64) Failure {
	if f.cuts == 0 || f.Down == 1 {
		return f.Failure
	}
	mttr := cmp.Or(f.MTTR, defaultMTTR)
	odds := mttr * f.cuts * km / 1000 / hoursPerYear // of being down
	if !f.Assumed || f.mttf > 0 {
		odds += f.Down / (1 - f.Down)
	}
	f.Down, f.Assumed = odds/(1+odds), !f.knownMTTR
	return f.Failure
}

// readDown returns one minus an availability. It subtracts before it rounds, or else
// twelve nines would leave four correct digits.
func readDown(n *yamldoc.Node) (float64, error) {
	up, ok := input.Number(n.Value)
	digits, percent := strings.CutSuffix(strings.TrimSpace(n.Value), "%")
	switch {
	case ok && !percent && 1 < up && up <= 100:
		return 0, n.Errorf("the availability %s is outside 0..1; for a percentage, write %s%%", n, digits)
	case ok && (up < 0 || up > 1):
		return 0, n.Errorf("the availability %s is outside 0..1", n)
	case !ok || len(digits) > longestName:
		return 0, n.Errorf("expected an availability such as 0.999 or 99.9%%, found %s", n)
	case up < 0.5:
		return 1 - up, nil
	}
	exact, ok := new(big.Rat).SetString(strings.Replace(strings.TrimSpace(digits), ",", ".", 1))
	if !ok {
		return 1 - up, nil
	}
	if percent {
		exact.Quo(exact, big.NewRat(100, 1))
	}
	down, _ := exact.Sub(big.NewRat(1, 1), exact).Float64()
	return max(down, 0), nil
}

// largestAmount keeps sums and products of lengths, rates and demands finite.
const largestAmount = 1e30

// readAmount reads a number that cannot be negative.
func readAmount(n *yamldoc.Node) (float64, error) {
	amount, ok := input.Number(n.Value)
	if !ok || amount < 0 || amount > largestAmount {
		return 0, n.Errorf("expected a number from 0 to %g, found %s", largestAmount, n)
	}
	return amount, nil
}

// A statedTime is a time in a file.
type statedTime struct {
	hours float64
	at    *yamldoc.Node
}

// readTime reads a mean time and its distribution, either of which may be absent. The
// distribution's scale is another way to state the mean.
func readTime(mean, law *yamldoc.Node, d *Distribution) (*statedTime, error) {
	factor := 1.0
	if law != nil {
		var scale *yamldoc.Node
		var err error
		if *d, scale, err = readDistribution(law); err != nil {
			return nil, err
		}
		if scale != nil && mean != nil {
			return nil, scale.Errorf("the scale fixes the mean time, which is stated on line %d too; keep one", mean.Line)
		}
		if scale != nil {
			mean, factor = scale, d.unitMean()
		}
	}
	if mean == nil {
		return nil, nil
	}
	text, err := mean.Text()
	if err != nil {
		return nil, err
	}
	hours, err := ParseDuration(text)
	if err != nil {
		return nil, mean.Errorf("%w", err)
	}
	return &statedTime{hours * factor, mean}, nil
}

// readDistribution reads a family's name, or a map with that, a shape and a scale.
func readDistribution(n *yamldoc.Node) (d Distribution, scale *yamldoc.Node, err error) {
	given := fields{"distribution": n}
	if n.Kind != yamldoc.Scalar {
		if given, err = n.Fields(distributionKeys...); err != nil {
			return d, nil, err
		}
	}
	if given["distribution"] == nil {
		return d, nil, n.Errorf("name the distribution: one of %s", strings.Join(familyNames, ", "))
	}
	word := *given["distribution"]
	word.Value = strings.ReplaceAll(word.Value, "-", "") // log-normal
	name, err := word.Choice("distribution", familyNames...)
	if err != nil {
		return d, nil, err
	}
	d.Family = Family(slices.Index(familyNames, name))
	limits, shaped := shapes[d.Family]
	d.Shape = limits.usual
	if shape := given["shape"]; shape != nil {
		if !shaped {
			return d, nil, shape.Errorf("the %s distribution has no shape", name)
		}
		if d.Shape, _ = input.Number(shape.Value); !d.valid() {
			return d, nil, shape.Errorf("the shape of a %s distribution must be above %g and at most %g, found %s", name, limits.above, limits.most, shape)
		}
	}
	return d, given["scale"], nil
}
