// Package chart plots summaries of batch results.
package chart

import (
	"image/color"
	"io"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"quorate/internal/app/batch/summary"
	"quorate/internal/read/input"
)

// The layout of a figure.
const (
	panelsPerRow = 3
	panelWidth   = 300
	panelHeight  = 250
	lineHeight   = 15 // of the legend, and of one input's place on an axis
	margin       = 10

	// Beyond these, a figure could not be read.
	maxPanels  = 24
	maxMethods = 16
	maxInputs  = 100
)

// Formats lists the file formats of [Write].
var Formats = []string{"svg", "png", "pdf"}

// A figure is the state that the panels of one plot share.
type figure struct {
	*summary.Summary
	metric  Metric
	methods []string
	// unproved and unresolved say that some point of a frontier is.
	unproved, unresolved bool
}

// Write draws a metric with a panel for each case, and a colour for each method.
// By servers it draws lines over the number of servers; by input, dots beside each
// input's name. Rescored figures are dashed or hollow.
func Write(w io.Writer, s *summary.Summary, metric Metric, format string) error {
	if metric == Frontiers {
		return writeFrontiers(w, s.Frontiers, format)
	}
	rows := slices.DeleteFunc(slices.Clone(s.Rows), func(r summary.Row) bool { _, ok := metric.of(r, false); return !ok })
	f := figure{Summary: s, metric: metric, methods: distinct(rows, func(r summary.Row) string { return r.Method })}
	cases := distinct(rows, func(r summary.Row) string { return r.Case })
	inputs := distinct(rows, func(r summary.Row) string { return r.Input })
	switch {
	case len(rows) == 0:
		return input.Invalidf("no result has a figure to plot for %s", metric)
	case len(cases) > maxPanels || len(f.methods) > maxMethods || len(inputs) > maxInputs:
		return input.Invalidf("the results have %d cases, %d methods and %d inputs; a plot holds at most %d, %d and %d, so plot a part of them",
			len(cases), len(f.methods), len(inputs), maxPanels, maxMethods, maxInputs)
	}

	columns, width, height := min(len(cases), panelsPerRow), vg.Length(panelWidth), vg.Length(panelHeight)
	switch {
	case s.By == summary.ByInput:
		columns, width, height = 1, 2.2*panelWidth, vg.Length(len(inputs)*(lineHeight+2*len(f.methods))+80)
	case columns == 1:
		width, height = 1.6*panelWidth, 1.3*panelHeight
	}
	panels := emptyGrid(len(cases), columns)
	for i, name := range cases {
		p, err := f.panel(name, slices.DeleteFunc(slices.Clone(rows), func(r summary.Row) bool { return r.Case != name }))
		if err != nil {
			return err
		}
		panels[i/columns][i%columns] = p
	}
	return f.write(w, format, panels, width*vg.Length(columns), height*vg.Length(len(panels)))
}

// emptyGrid returns rows with room for some panels.
func emptyGrid(count, columns int) [][]*plot.Plot {
	panels := make([][]*plot.Plot, (count+columns-1)/columns)
	for i := range panels {
		panels[i] = make([]*plot.Plot, columns)
	}
	return panels
}

// write puts the panels on a page of the given size, with the legend to their right.
func (f figure) write(w io.Writer, format string, panels [][]*plot.Plot, width, height vg.Length) error {
	legend, legendWidth := f.legend()
	tiles := draw.Tiles{
		Rows: len(panels), Cols: len(panels[0]), PadX: 2 * margin, PadY: 2 * margin,
		PadTop: margin, PadBottom: margin, PadLeft: margin, PadRight: margin,
	}
	return writePage(w, format, width+legendWidth, max(height, vg.Length(len(f.methods)+7)*lineHeight), func(page draw.Canvas) {
		for i, row := range plot.Align(panels, tiles, draw.Crop(page, 0, -legendWidth, 0, 0)) {
			for j, tile := range row {
				if p := panels[i][j]; p != nil {
					p.Draw(tile)
				}
			}
		}
		legend.Draw(draw.Crop(page, width+margin, 0, 0, -2*margin))
	})
}

// writePage writes what fill draws on a white page.
func writePage(w io.Writer, format string, width, height vg.Length, fill func(draw.Canvas)) error {
	page, err := draw.NewFormattedCanvas(width, height, format)
	if err != nil {
		return err
	}
	canvas := draw.New(page)
	// Some formats begin transparent, which hides black text on a dark page.
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Path())
	fill(canvas)
	_, err = page.WriteTo(w)
	return err
}

// legend names the methods, and explains those of the marks that the figure uses.
func (f figure) legend() (plot.Legend, vg.Length) {
	legend := plot.NewLegend()
	legend.Top, legend.Left, legend.Padding = true, true, 4
	legend.TextStyle.Font = sans(10)
	var width vg.Length
	add := func(text string, thumbnails ...plot.Thumbnailer) {
		width = max(width, legend.TextStyle.Width(label(text)))
		legend.Add(label(text), thumbnails...)
	}
	addStyle := func(text string, s style) {
		if f.By == summary.ByInput {
			add(text, &plotter.Scatter{GlyphStyle: s.glyph})
		} else {
			add(text, &plotter.Line{LineStyle: s.line}, &plotter.Scatter{GlyphStyle: s.glyph})
		}
	}
	uses := func(rescored bool, has func(reading) bool) bool {
		return slices.ContainsFunc(f.Rows, func(r summary.Row) bool { v, ok := f.metric.of(r, rescored); return ok && has(v) })
	}
	for i, method := range f.methods {
		addStyle(method, styleOf(i, false))
	}
	if uses(true, func(reading) bool { return true }) {
		key := styleOf(0, true)
		key.line.Color, key.glyph.Color = color.Black, color.Black
		addStyle("rescored", key)
	}
	if f.unproved {
		add("not proved", &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.Black, Radius: 3.6, Shape: draw.RingGlyph{}}})
	}
	if uses(false, func(v reading) bool { return v.low < v.high }) {
		add("range over the runs", &plotter.Line{LineStyle: rangeStyle(color.Black)})
	}
	if uses(false, func(v reading) bool { return v.timedOut }) {
		add("some runs timed out", &plotter.Scatter{GlyphStyle: timeOutGlyph(color.Black)})
	}
	if isLimit := func(v reading) bool { return v.limit }; f.unresolved || uses(false, isLimit) || uses(true, isLimit) {
		text := "beyond the resolution"
		if f.metric == Time {
			text = "the median timed out"
		}
		add(text, &plotter.Scatter{GlyphStyle: f.limitGlyph(color.Black)})
	}
	return legend, width + legend.ThumbnailWidth + 3*margin
}

func sans(size vg.Length) font.Font {
	return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
}

// label fits a user's text on one short line. It keeps the end, where paths differ.
func label(text string) string {
	const longest = 60
	runes := []rune(input.Printable(text))
	if len(runes) > longest {
		return "…" + string(runes[len(runes)-longest:])
	}
	return string(runes)
}

// distinct returns the keys of rows in the order of their first use.
func distinct[Row any](rows []Row, key func(Row) string) []string {
	var keys []string
	seen := map[string]bool{}
	for _, r := range rows {
		if k := key(r); !seen[k] {
			seen[k] = true
			keys = append(keys, k)
		}
	}
	return keys
}
