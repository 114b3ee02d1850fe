package chart

import (
	"image/color"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"quorate/internal/app/batch/summary"
)

// limitGlyph marks a point that is only a limit, with an arrow towards the true value:
// a lower unavailability, or a higher value of any other metric.
func (f figure) limitGlyph(c color.Color) draw.GlyphStyle {
	sign := vg.Length(1)
	if f.metric == Unavailability {
		sign = -1
	}
	shape := arrowGlyph{Y: sign}
	if f.By == summary.ByInput {
		shape = arrowGlyph{X: sign}
	}
	return draw.GlyphStyle{Color: c, Radius: 10, Shape: shape}
}

// timeOutGlyph crosses out a point to which runs that timed out have contributed.
func timeOutGlyph(c color.Color) draw.GlyphStyle {
	return draw.GlyphStyle{Color: c, Radius: 8, Shape: draw.CrossGlyph{}}
}

// rangeStyle is a pale bar, which stays in the background of the lines.
func rangeStyle(c color.Color) draw.LineStyle {
	pale := color.NRGBAModel.Convert(c).(color.NRGBA)
	pale.A = 0x50
	return draw.LineStyle{Color: pale, Width: 2}
}

// An arrowGlyph is an arrow from the point, in the direction of a unit vector.
type arrowGlyph vg.Point

func (a arrowGlyph) DrawGlyph(c *draw.Canvas, s draw.GlyphStyle, at vg.Point) {
	along, across := vg.Point(a), vg.Point{X: a.Y, Y: a.X}
	tip := at.Add(along.Scale(s.Radius))
	base := tip.Sub(along.Scale(s.Radius / 3))
	c.StrokeLines(draw.LineStyle{Color: s.Color, Width: 1}, []vg.Point{at, tip},
		[]vg.Point{base.Add(across.Scale(s.Radius / 4)), tip, base.Sub(across.Scale(s.Radius / 4))})
}
