package chart

import (
	"io"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg/draw"

	"quorate/internal/app/batch/summary"
	"quorate/internal/read/input"
)

// A Point is one set of votes on a frontier of latency and downtime.
type Point struct {
	MS, Unavailability float64
	Proved             bool
	// Unresolved says that the true unavailability is somewhere under the given one.
	Unresolved bool
}

// Frontier draws points, given by rising latency, as an SVG staircase: the least downtime
// that each limit on latency allows. Points that are not proved are hollow.
func Frontier(w io.Writer, points []Point) error {
	const least = 1e-18 // keeps the logarithmic axis finite
	if len(points) == 0 {
		return input.Invalidf("the frontier has no points to plot")
	}
	var all, unresolved plotter.XYs
	byProof := map[bool]plotter.XYs{}
	for _, point := range points {
		xy := plotter.XY{X: point.MS, Y: max(point.Unavailability, least)}
		all, byProof[point.Proved] = append(all, xy), append(byProof[point.Proved], xy)
		if point.Unresolved {
			unresolved = append(unresolved, xy)
		}
	}
	last := all[len(all)-1]
	right := max(1.08*last.X, 1)
	look, f, p := styleOf(0, false), figure{Summary: new(summary.Summary), metric: Unavailability}, newPanel("")
	p.Add(&plotter.Line{XYs: append(all, plotter.XY{X: right, Y: last.Y}), StepStyle: plotter.PostStep, LineStyle: look.line},
		&plotter.Scatter{XYs: byProof[true], GlyphStyle: look.glyph},
		&plotter.Scatter{XYs: unresolved, GlyphStyle: f.limitGlyph(look.glyph.Color)})
	if unproved := (&plotter.Scatter{XYs: byProof[false], GlyphStyle: styleOf(0, true).glyph}); len(unproved.XYs) > 0 {
		p.Add(unproved)
		p.Legend.Top, p.Legend.TextStyle.Font = true, sans(10)
		p.Legend.Add("not proved", unproved)
	}
	p.X.Label.Text, p.X.Min, p.X.Max, p.X.Tick.Marker = "commit latency (ms)", 0, right, roundTicks(right)
	p.Y.Label.Text = "downtime a year"
	downtimeAxis(&p.Y)
	return writePage(w, "svg", 1.5*panelWidth, 1.1*panelHeight, func(page draw.Canvas) { p.Draw(draw.Crop(page, margin, -margin, margin, -margin)) })
}

// roundTicks marks the multiples of 1, 2 or 5 times a power of ten, from 0 to end.
func roundTicks(end float64) plot.ConstantTicks {
	step := math.Pow10(int(math.Floor(math.Log10(end / 4))))
	for _, factor := range []float64{2, 2.5, 2} {
		if end/step > 8 {
			step *= factor
		}
	}
	var ticks plot.ConstantTicks
	for k := 0.0; k*step <= end; k++ {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: shortNumber(k * step)})
	}
	return ticks
}

// downtimeAxis is a logarithmic axis of unavailability, marked in round times a year.
func downtimeAxis(axis *plot.Axis) {
	const year = 365.25 * 86400
	var all plot.ConstantTicks
	for _, unit := range []struct {
		name    string
		seconds float64
		counts  []float64
	}{
		{"ns", 1e-9, []float64{0.01, 0.1, 1, 10, 100}}, {"µs", 1e-6, []float64{1, 10, 100}}, {"ms", 1e-3, []float64{1, 3, 10, 30, 100, 300}},
		{"s", 1, []float64{1, 3, 10, 30}}, {"min", 60, []float64{1, 3, 10, 30}}, {"h", 3600, []float64{1, 3, 10}},
		{"days", 86400, []float64{2, 10, 30, 100, 366}},
	} {
		for _, count := range unit.counts {
			all = append(all, plot.Tick{Value: count * unit.seconds / year, Label: shortNumber(count) + " " + unit.name})
		}
	}
	for len(all) > 2 && all[1].Value < axis.Min {
		all = all[1:]
	}
	for len(all) > 2 && all[len(all)-2].Value > axis.Max {
		all = all[:len(all)-1]
	}
	var ticks plot.ConstantTicks
	for i := 0; i < len(all); i += 1 + len(all)/10 {
		ticks = append(ticks, all[i])
	}
	axis.Min, axis.Max, axis.Scale, axis.Tick.Marker = all[0].Value, all[len(all)-1].Value, plot.LogScale{}, ticks
}

func shortNumber(x float64) string { return strconv.FormatFloat(x, 'g', 6, 64) }
