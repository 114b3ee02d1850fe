package chart

import (
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"quorate/backends"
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
	if len(points) == 0 {
		return input.Invalidf("the frontier has no points to plot")
	}
	f, p, right := frontierFigure(nil), newPanel(""), rightOf(points)
	f.addStaircase(p, points, 0, right)
	if f.unproved {
		p.Legend.Top, p.Legend.TextStyle.Font = true, sans(10)
		p.Legend.Add("not proved", &plotter.Scatter{GlyphStyle: styleOf(0, true).glyph})
	}
	frontierAxes(p, right)
	return writePage(w, "svg", 1.5*panelWidth, 1.1*panelHeight, func(page draw.Canvas) { p.Draw(draw.Crop(page, margin, -margin, margin, -margin)) })
}

// writeFrontiers draws a panel for each input and case, with a staircase for each method.
func writeFrontiers(w io.Writer, frontiers []summary.Frontier, format string) error {
	title := func(x summary.Frontier) string { return strings.TrimSpace(x.Case + " " + x.Input) }
	f, titles := frontierFigure(distinct(frontiers, func(x summary.Frontier) string { return x.Method })), distinct(frontiers, title)
	switch {
	case len(frontiers) == 0:
		return input.Invalidf(`no result has a frontier to plot; give the plan "frontier: true"`)
	case len(titles) > maxPanels || len(f.methods) > maxMethods:
		return input.Invalidf("the frontiers are of %d inputs and %d methods; a plot holds at most %d and %d, so plot a part of them",
			len(titles), len(f.methods), maxPanels, maxMethods)
	}
	columns := min(len(titles), panelsPerRow)
	panels := emptyGrid(len(titles), columns)
	for i, name := range titles {
		own := slices.DeleteFunc(slices.Clone(frontiers), func(x summary.Frontier) bool { return title(x) != name })
		p, right := newPanel(name), 0.0
		for _, x := range own {
			right = max(right, rightOf(pointsOf(x)))
		}
		for _, x := range slices.Backward(own) {
			f.addStaircase(p, pointsOf(x), slices.Index(f.methods, x.Method), right)
		}
		frontierAxes(p, right)
		panels[i/columns][i%columns] = p
	}
	return f.write(w, format, panels, 1.3*panelWidth*vg.Length(columns), 1.1*panelHeight*vg.Length(len(panels)))
}

func frontierFigure(methods []string) *figure {
	return &figure{Summary: &summary.Summary{By: summary.ByServers}, metric: Unavailability, methods: methods}
}

// PointOf returns the point for some figures, given the least unavailability that their
// method can tell from none.
func PointOf(ms, unavailability, resolution float64, status backends.Status) Point {
	point := Point{MS: ms, Unavailability: unavailability, Proved: status == backends.Optimal}
	if unavailability < resolution && resolution < 1 {
		point.Unavailability, point.Unresolved = resolution, true
	}
	return point
}

func pointsOf(x summary.Frontier) (points []Point) {
	for _, p := range x.Points {
		points = append(points, PointOf(p.MS, p.Unavailability, x.Resolution, p.Status))
	}
	return points
}

// xy keeps both axes finite, whatever a file of results holds.
func (p Point) xy() plotter.XY {
	return plotter.XY{X: min(max(p.MS, 0), 1e12), Y: min(max(p.Unavailability, 1e-18), 1)}
}

// rightOf returns the end of an axis of latency, a little beyond the slowest point.
func rightOf(points []Point) float64 {
	right := 1.0
	for _, point := range points {
		right = max(right, 1.08*point.xy().X)
	}
	return right
}

// addStaircase draws some points in the style of a method, with a last step to the right
// edge. It notes which marks the legend must explain.
func (f *figure) addStaircase(p *plot.Plot, points []Point, method int, right float64) {
	var all, proved, unproved, unresolved plotter.XYs
	for _, point := range points {
		all = append(all, point.xy())
		if point.Proved {
			proved = append(proved, point.xy())
		} else {
			unproved, f.unproved = append(unproved, point.xy()), true
		}
		if point.Unresolved {
			unresolved, f.unresolved = append(unresolved, point.xy()), true
		}
	}
	look, end := styleOf(method, false), plotter.XY{X: right, Y: all[len(all)-1].Y}
	p.Add(&plotter.Line{XYs: append(all, end), StepStyle: plotter.PostStep, LineStyle: look.line},
		&plotter.Scatter{XYs: proved, GlyphStyle: look.glyph},
		&plotter.Scatter{XYs: unproved, GlyphStyle: styleOf(method, true).glyph},
		&plotter.Scatter{XYs: unresolved, GlyphStyle: f.limitGlyph(look.glyph.Color)})
}

func frontierAxes(p *plot.Plot, right float64) {
	p.X.Label.Text, p.X.Min, p.X.Max, p.X.Tick.Marker = "commit latency (ms)", 0, right, roundTicks(right)
	p.Y.Label.Text = "downtime a year"
	downtimeAxis(&p.Y)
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
