package outages

import (
	"context"
	"slices"
	"strings"

	"quorate/internal/read/input"
)

const (
	// metricLabel is the label that holds the name of a metric.
	metricLabel = "__name__"
	// serverLabels may name the server of a series. Uptime Kuma's series all have the
	// instance of Kuma itself, and kube-state-metrics's that of the exporter.
	serverLabels = "monitorname server host hostname node nodename instance target pod name"
)

// The columns of a Prometheus source, before those of the labels. No label can have these
// names, since they hold a space.
const (
	sampleTime = iota
	sampleValue
	sampleLabels
)

func isPrometheus(keys map[string]bool) bool {
	return keys["data.resultType"] || keys["data.result.metric"] || keys["resultType"] || keys["result.metric"] ||
		keys["metric"] && keys["values"] || keys["status"] && keys["errorType"]
}

// A promSeries is one element of a matrix: its labels, and a bookmark at its samples.
type promSeries struct {
	labels  []input.Field
	samples input.JSON
}

// openPrometheus reads the matrix that /api/v1/query_range answers, or /api/v1/query for a
// range such as up[30d]. Several answers may follow each other, or be in a list, and
// what jq leaves of one will do.
func openPrometheus(ctx context.Context, name, text string) (*source, error) {
	r := promReader{ctx: ctx, JSON: input.NewJSON(name, text)}
	for r.Peek() != 0 {
		if err := r.value(); err != nil {
			return nil, err
		}
	}
	s := &source{header: []string{"sample time", "sample value", "all labels"}, headerLine: 1, notes: r.warnings}
	columns := map[string]int{}
	for _, series := range r.series {
		for _, label := range series.labels {
			if _, known := columns[label.Key]; !known {
				columns[label.Key], s.header = len(s.header), append(s.header, label.Key)
			}
		}
		if len(s.header) > maxPromLabels {
			return nil, series.samples.Errorf("the series have over %d different labels", maxPromLabels)
		}
	}
	if len(r.series) == 0 {
		return nil, input.Errorf(name, 0, "this answer of Prometheus has no series; check the query, and its start and end")
	}
	s.product = &product{
		name: "Prometheus samples", labels: "alllabels", scale: oneIsUp, sampled: true, madeUpHeader: true,
		where: map[string][]string{"alertstate": {"firing", ""}},
		columns: [roles]string{
			serverRole: serverLabels, timeRole: "sampletime", eventRole: "samplevalue",
			startRole: noColumn, endRole: noColumn, durationRole: noColumn, zoneRole: noColumn,
		},
		needsServer: "the series have no label such as instance; keep one in the query, or name it with LogOptions.Columns server=LABEL",
	}
	s.rows = walked(func(emit func(input.Row) error) error {
		cells := make([]string, len(s.header))
		for _, series := range r.series {
			clear(cells)
			all := make([]string, len(series.labels))
			for i, label := range series.labels {
				cells[columns[label.Key]], all[i] = label.Value, label.Key+"="+label.Value
			}
			slices.Sort(all)
			cells[sampleLabels] = strings.Join(all, listSeparator)
			if err := eachSample(series.samples, cells, emit); err != nil {
				return err
			}
		}
		return nil
	})
	return s, nil
}

const maxPromLabels = 1000

// eachSample emits a row for each pair in a list such as [[1740787200, "1"], ...].
func eachSample(j input.JSON, cells []string, emit func(input.Row) error) error {
	const shape = `a sample must be a time and a value, such as [1740787200, "1"]`
	return j.Array(func() error {
		line, n := j.Line(), 0
		if j.Peek() != '[' {
			return j.Errorf(shape)
		}
		err := j.Array(func() (err error) {
			cells[min(n, sampleValue)], err = j.View()
			n++
			return err
		})
		if err == nil && n != 2 {
			err = j.Errorf(shape)
		}
		if err != nil {
			return err
		}
		return emit(input.Row{Line: line, Cells: cells})
	})
}

// A promReader finds the series in answers of Prometheus.
type promReader struct {
	*input.JSON
	ctx      context.Context
	series   []promSeries
	warnings []string
}

// value consumes an answer, its data, its result, a series, or a list of any of these.
func (r *promReader) value() error {
	switch r.Peek() {
	case '[':
		return r.Array(r.value)
	case '{':
	default:
		return r.Skip()
	}
	var series promSeries
	var hasSamples bool
	err := r.Object(func(key string) (err error) {
		switch key {
		case "data", "result":
			return r.value()
		case "metric":
			series.labels, err = r.Flatten(nil, "")
			return err
		case "values":
			series.samples, hasSamples = *r.JSON, true
		case "value":
			return r.Errorf("this answer of Prometheus has the states at one instant; ask /api/v1/query_range for their history")
		case "error":
			line := *r.JSON
			text, _ := r.View()
			return line.Errorf("Prometheus answered with an error: %.300s", input.Printable(text))
		case "warnings":
			texts, err := r.Strings(nil)
			if len(texts) > 0 && r.warnings == nil {
				r.warnings = []string{"Prometheus warned of its answer: " + input.List(texts)}
			}
			return err
		}
		return r.Skip()
	})
	if err == nil && hasSamples {
		if r.series = append(r.series, series); len(r.series) > MaxSubjects {
			return r.Errorf("the answer has over %d series", MaxSubjects)
		}
		return r.ctx.Err()
	}
	return err
}
