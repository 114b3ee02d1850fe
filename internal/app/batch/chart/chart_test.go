package chart

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/plot"

	"quorate/internal/app/batch"
	"quorate/internal/app/batch/summary"
	"quorate/internal/testkit"
	"quorate/quorum"
)

func row(name string, servers int, unavailability float64) summary.Row {
	score := &batch.Score{Score: quorum.Score{Availability: 1 - unavailability, Unavailability: unavailability}, Conditional: 0.5}
	return summary.Row{Case: "case " + name, Input: "input " + name, Method: name, Servers: servers, Mean: score, Rescored: score, Seconds: 0.1}
}

// texts returns the words that an SVG shows.
func texts(t *testing.T, svg io.Reader) []string {
	t.Helper()
	var found []string
	for decoder := xml.NewDecoder(svg); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			found = append(found, string(text))
		}
	}
}

func TestEveryPlotNamesItsParts(t *testing.T) {
	// One point alone, a perfect score, a partly filled row of panels, and markup.
	rows := []summary.Row{row("<script>&", 3, 1e-9), row("b", 3, 0), row("b", 64, 0.5), row("c", 2, 1), row("名", 2, 0.1)}
	for _, by := range []summary.Axis{summary.ByServers, summary.ByInput} {
		for metric, title := range metricTitles {
			var svg bytes.Buffer
			if err := Write(&svg, &summary.Summary{By: by, Rows: rows}, metric, "svg"); err != nil {
				t.Fatal(err)
			}
			shown := texts(t, &svg)
			for _, want := range []string{title, "<script>&", "case <script>&", "名"} {
				if !slices.Contains(shown, want) {
					t.Errorf("%s by %s does not show %q", metric, by, want)
				}
			}
		}
	}
}

func TestFormats(t *testing.T) {
	s := &summary.Summary{By: summary.ByServers, Rows: []summary.Row{row("a", 3, 0.1)}}
	for format, magic := range map[string]string{"png": "\x89PNG", "pdf": "%PDF"} {
		var b bytes.Buffer
		if err := Write(&b, s, Time, format); err != nil || !bytes.HasPrefix(b.Bytes(), []byte(magic)) {
			t.Errorf("%s: %v, %.10q", format, err, b.Bytes())
		}
	}
}

func TestRefusesWhatCannotBeShown(t *testing.T) {
	var many []summary.Row
	for i := range maxPanels + 1 {
		many = append(many, row(strconv.Itoa(i), 3, 0.1))
	}
	for _, rows := range [][]summary.Row{{{Method: "failed", Failed: 1}}, many} {
		if err := Write(io.Discard, &summary.Summary{Rows: rows}, Availability, "svg"); !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%d rows: %v", len(rows), err)
		}
	}
}

func TestFractionAxisTellsNinesApart(t *testing.T) {
	rng := testkit.Rand(1)
	for range 2000 {
		a, b := 1-math.Pow(10, -11*rng.Float64()), 1-math.Pow(10, -11*rng.Float64())
		axis := plot.Axis{Min: min(a, b), Max: max(a, b)}
		fractionAxis(&axis)
		var labels []string
		for _, tick := range axis.Tick.Marker.Ticks(axis.Min, axis.Max) {
			labels = append(labels, tick.Label)
		}
		if n := len(labels); n < 2 || n > 12 || len(slices.Compact(labels)) != n || axis.Min > min(a, b) || axis.Max < max(a, b) {
			t.Fatalf("%v and %v get the axis %v to %v with %v", a, b, axis.Min, axis.Max, labels)
		}
	}
}

func TestFiguresBelowTheResolutionAreLimits(t *testing.T) {
	r := row("a", 3, 3e-17)
	r.Mean.Resolution = 1e-6
	for metric, want := range map[Metric]reading{Unavailability: {value: 1e-6, limit: true}, Availability: {value: 1 - 1e-6, limit: true}} {
		if got, ok := metric.of(r, false); !ok || got != want {
			t.Errorf("%s is %+v, want %+v", metric, got, want)
		}
	}
	var svg bytes.Buffer
	if err := Write(&svg, &summary.Summary{By: summary.ByServers, Rows: []summary.Row{r}}, Unavailability, "svg"); err != nil {
		t.Fatal(err)
	}
	if shown := texts(t, &svg); !slices.Contains(shown, "beyond the resolution") || slices.Contains(shown, "1e-17") {
		t.Errorf("the plot shows %q", shown)
	}
}

func TestTimeOutsAndRangesAreMarked(t *testing.T) {
	quick, some, most := row("a", 3, 0.1), row("a", 4, 0.1), row("a", 5, 0.1)
	some.TimedOut, some.Spread = 1, &summary.Spread{Seconds: [2]float64{0.01, 10}}
	most.TimedOut, most.MedianTimedOut = 2, true
	marks := []string{"range over the runs", "some runs timed out", "the median timed out"}
	for _, c := range []struct {
		row  summary.Row
		want []string
	}{{quick, nil}, {some, marks[:2]}, {most, marks[2:]}} {
		var svg bytes.Buffer
		if err := Write(&svg, &summary.Summary{By: summary.ByServers, Rows: []summary.Row{c.row}}, Time, "svg"); err != nil {
			t.Fatal(err)
		}
		if got := slices.DeleteFunc(texts(t, &svg), func(text string) bool { return !slices.Contains(marks, text) }); !slices.Equal(got, c.want) {
			t.Errorf("%+v is marked %q, want %q", c.row, got, c.want)
		}
	}
}

func TestFrontierSpansItsPoints(t *testing.T) {
	for want, points := range map[string][]Point{
		"10 h":       {{MS: 0, Unavailability: 1e-3, Proved: true}, {MS: 80, Unavailability: 1e-6, Proved: true}},
		"not proved": {{MS: 0, Unavailability: 1}},
		"1 ns":       {{MS: 0.2, Unavailability: 1e-15, Proved: true}, {MS: 3e6, Unavailability: 0, Proved: true, Unresolved: true}},
	} {
		var svg bytes.Buffer
		if err := Frontier(&svg, points); err != nil {
			t.Fatal(err)
		}
		if shown := texts(t, &svg); !slices.Contains(shown, want) {
			t.Errorf("%v shows %q, and not %q", points, shown, want)
		}
	}
}
