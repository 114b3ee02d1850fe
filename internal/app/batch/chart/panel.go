package chart

import (
	"cmp"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"quorate/internal/app/batch"
	"quorate/internal/app/batch/summary"
)

// A Metric is a figure that a plot can show.
type Metric string

// The metrics.
const (
	Availability   Metric = "availability"
	Unavailability Metric = "unavailability"
	Conditional    Metric = "conditional"
	Time           Metric = "time"
	// Frontiers plots downtime against latency, with a line for each run that has a frontier.
	Frontiers Metric = "frontier"
)

var metricTitles = map[Metric]string{
	Availability:   "availability",
	Unavailability: "unavailability",
	Conditional:    "conditional availability",
	Time:           "median solve time (s)",
}

// logarithmic reports whether the metric spans orders of magnitude.
func (m Metric) logarithmic() bool { return m == Unavailability || m == Time }

// A reading is the value of a metric in one row.
type reading struct {
	value float64
	// limit says that the true figure lies beyond value: the method cannot tell it, or
	// the median run timed out.
	limit     bool
	low, high float64 // the range over the runs; equal if there is none
	timedOut  bool    // whether any run did
}

// of returns the metric of a row, if it has one that the metric's scale can show.
func (m Metric) of(r summary.Row, rescored bool) (v reading, ok bool) {
	if rescored {
		return m.ofScore(r.Rescored)
	}
	if m == Time {
		v, ok = reading{value: r.Seconds, limit: r.MedianTimedOut}, fitsLogScale(r.Seconds)
		if s := r.Spread; s != nil && fitsLogScale(s.Seconds[0]) && fitsLogScale(s.Seconds[1]) {
			v.low, v.high = s.Seconds[0], s.Seconds[1]
		}
	} else if v, ok = m.ofScore(r.Mean); r.Spread != nil {
		for _, score := range []*batch.Score{r.Spread.Best, r.Spread.Worst} {
			if end, ok := m.ofScore(score); ok {
				v.low, v.high = min(cmp.Or(v.low, v.value), end.value), max(v.high, v.value, end.value)
			}
		}
	}
	v.timedOut = r.TimedOut > 0 && (m != Time || !v.limit)
	return v, ok
}

// fitsLogScale keeps a logarithmic axis finite, whatever a file of results holds.
func fitsLogScale(x float64) bool { return x > 1e-30 && x < 1e30 }

func (m Metric) ofScore(score *batch.Score) (_ reading, ok bool) {
	switch {
	case score == nil || m == Time:
		return reading{}, false
	case m == Conditional:
		return reading{value: score.Conditional}, !score.Unresolved() && score.Conditional >= 0 && score.Conditional <= 1
	}
	up, down := score.Availability, score.Unavailability
	if score.Unresolved() {
		up, down = 1-score.Resolution, score.Resolution
	}
	if m == Unavailability {
		return reading{value: down, limit: score.Unresolved()}, fitsLogScale(down) && down <= 1
	}
	return reading{value: up, limit: score.Unresolved()}, up >= 0 && up <= 1
}

// newPanel returns an empty plot with a grid.
func newPanel(title string) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.TextStyle.Font, p.Title.Padding = label(title), sans(11), 6
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Label.Padding, axis.Tick.Label.Font = sans(10), 4, sans(9)
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{Y: 225}, color.Gray{Y: 225}
	p.Add(grid)
	return p
}

// panel plots the rows of one case.
func (f figure) panel(title string, rows []summary.Row) (*plot.Plot, error) {
	p := newPanel(title)
	inputs := distinct(rows, func(r summary.Row) string { return r.Input })
	slices.Reverse(inputs) // the axis runs upwards, and readers downwards
	for i := len(f.methods) - 1; i >= 0; i-- {
		for _, rescored := range []bool{true, false} {
			if err := f.addSeries(p, f.series(rows, inputs, i, rescored), styleOf(i, rescored)); err != nil {
				return nil, err
			}
		}
	}

	values := &p.Y
	if f.By == summary.ByInput {
		values = &p.X
		nameAxis(&p.Y, inputs)
	} else {
		serverAxis(&p.X)
	}
	values.Label.Text = metricTitles[f.metric]
	if f.metric.logarithmic() {
		decadeAxis(values)
	} else {
		fractionAxis(values)
	}
	return p, nil
}

// A series is the points of one method in one panel.
type series struct {
	points           plotter.XYs
	limits, timedOut plotter.XYs // those of the points that get a mark
	ranges           []plotter.XYs
}

func (f figure) series(rows []summary.Row, inputs []string, method int, rescored bool) series {
	// Each method is set a little apart, so that equal figures and ranges do not hide each other.
	offset := (float64(method)+0.5)/float64(len(f.methods)) - 0.5
	var s series
	for _, r := range rows {
		v, ok := f.metric.of(r, rescored)
		if !ok || r.Method != f.methods[method] {
			continue
		}
		at := func(value float64) plotter.XY {
			if f.By == summary.ByInput {
				return plotter.XY{X: value, Y: float64(slices.Index(inputs, r.Input)) - 0.7*offset}
			}
			return plotter.XY{X: float64(r.Servers) + 0.35*offset, Y: value}
		}
		if s.points = append(s.points, at(v.value)); v.limit {
			s.limits = append(s.limits, at(v.value))
		}
		if v.timedOut {
			s.timedOut = append(s.timedOut, at(v.value))
		}
		if v.low < v.high {
			s.ranges = append(s.ranges, plotter.XYs{at(v.low), at(v.high)})
		}
	}
	return s
}

func (f figure) addSeries(p *plot.Plot, s series, look style) error {
	if len(s.points) == 0 {
		return nil
	}
	line, dots, err := plotter.NewLinePoints(s.points)
	if err != nil {
		return err
	}
	for _, ends := range s.ranges {
		p.Add(&plotter.Line{XYs: ends, LineStyle: rangeStyle(look.line.Color)})
	}
	line.LineStyle, dots.GlyphStyle = look.line, look.glyph
	if f.By == summary.ByServers {
		p.Add(line)
	}
	p.Add(dots, &plotter.Scatter{XYs: s.limits, GlyphStyle: f.limitGlyph(look.glyph.Color)},
		&plotter.Scatter{XYs: s.timedOut, GlyphStyle: timeOutGlyph(look.glyph.Color)})
	return nil
}

func nameAxis(axis *plot.Axis, names []string) {
	var ticks plot.ConstantTicks
	for i, name := range names {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: label(name)})
	}
	axis.Min, axis.Max, axis.Tick.Marker = -0.5, float64(len(names))-0.5, ticks
}

// serverAxis marks whole numbers only.
func serverAxis(axis *plot.Axis) {
	var ticks plot.ConstantTicks
	axis.Min, axis.Max = math.Round(axis.Min)-0.3, math.Round(axis.Max)+0.3
	step := math.Ceil((axis.Max - axis.Min) / 12)
	for n := math.Round(axis.Min); n <= axis.Max; n += step {
		ticks = append(ticks, plot.Tick{Value: n, Label: strconv.Itoa(int(n))})
	}
	axis.Label.Text, axis.Tick.Marker = "servers", ticks
}

// decadeAxis is logarithmic, from one power of ten to another.
func decadeAxis(axis *plot.Axis) {
	low := int(math.Floor(math.Log10(axis.Min)))
	high := max(int(math.Ceil(math.Log10(axis.Max))), low+1)
	var ticks plot.ConstantTicks
	for e := low; e <= high; e += 1 + (high-low)/10 {
		ticks = append(ticks, plot.Tick{Value: math.Pow10(e), Label: strconv.FormatFloat(math.Pow10(e), 'g', -1, 64)})
	}
	axis.Min, axis.Max, axis.Scale, axis.Tick.Marker = math.Pow10(low), math.Pow10(high), plot.LogScale{}, ticks
}

// fractionAxis is linear, with round ends and enough digits to tell nines apart.
func fractionAxis(axis *plot.Axis) {
	span := max(axis.Max-axis.Min, (1-axis.Max)/10, 1e-12)
	digits := int(math.Ceil(-math.Log10(span / 6)))
	step := math.Pow10(-digits)
	for _, factor := range []float64{2, 2.5} { // steps of 1, 2 or 5
		if span/step > 8 {
			step *= factor
		}
	}
	if span/step > 8 {
		step, digits = 2*step, digits-1
	}
	low := math.Floor(axis.Min / step)
	high := math.Ceil(axis.Max/step - 1e-3) // or rounding could add a step above 1
	if high <= low {
		low = high - 1
	}
	var ticks plot.ConstantTicks
	for k := low; k <= high; k++ {
		ticks = append(ticks, plot.Tick{Value: k * step, Label: strconv.FormatFloat(k*step, 'f', digits, 64)})
	}
	axis.Min, axis.Max, axis.Tick.Marker = low*step, max(high*step, axis.Max), ticks
}

// A style is the look of one series.
type style struct {
	line  draw.LineStyle
	glyph draw.GlyphStyle
}

// palette is Okabe and Ito's, which colour-blind readers can tell apart, less its
// yellow, which is faint on white.
var palette = []color.RGBA{
	{0x00, 0x72, 0xb2, 0xff}, {0xd5, 0x5e, 0x00, 0xff}, {0x00, 0x9e, 0x73, 0xff}, {0xcc, 0x79, 0xa7, 0xff},
	{0xe6, 0x9f, 0x00, 0xff}, {0x56, 0xb4, 0xe9, 0xff}, {0x00, 0x00, 0x00, 0xff},
}

// shapes pairs each filled glyph with its hollow twin.
var shapes = [][2]draw.GlyphDrawer{
	{draw.CircleGlyph{}, draw.RingGlyph{}}, {draw.BoxGlyph{}, draw.SquareGlyph{}}, {draw.PyramidGlyph{}, draw.TriangleGlyph{}},
}

func styleOf(method int, rescored bool) style {
	c, shape := palette[method%len(palette)], shapes[method%len(shapes)]
	s := style{draw.LineStyle{Color: c, Width: 1.3}, draw.GlyphStyle{Color: c, Radius: 2.6, Shape: shape[0]}}
	if rescored {
		s.line.Dashes, s.line.Width = []vg.Length{4, 3}, 1
		s.glyph.Shape, s.glyph.Radius = shape[1], 3.6
	}
	return s
}
