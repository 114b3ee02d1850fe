package netsim

import (
	"context"
	"encoding/csv"
	"errors"
	"io"
	"strconv"
	"strings"

	"quorate/internal/read/input"
)

// mostLoggedOutages keeps a written log to about 100 MB.
const mostLoggedOutages = 2e6

// WriteOutages simulates a model as [Partitions] does with the same options, and writes
// each outage as a row of a CSV log: the component, and its start and end in hours.
// The runs follow one another. The options must have a duration.
//
// Read with [LogOptions.Model] and an epsilon of 0, the log gives the simulation's table,
// but for rounding. Two rows of no length mark the ends of its window.
func WriteOutages(ctx context.Context, w io.Writer, m *Model, o Options) error {
	if err := errors.Join(o.Validate(), m.Validate()); err != nil {
		return err
	}
	if o.Duration == 0 {
		return input.Invalidf("an outage log needs the time to simulate; give netsim.Options.Duration")
	}
	if outages := o.Duration * m.eventRate() / 2; !(outages <= mostLoggedOutages) {
		return input.Invalidf("simulating %s would log %.2g outages, and the limit is %g; give a shorter netsim.Options.Duration",
			formatHours(o.Duration), outages, mostLoggedOutages)
	}
	// A csv.Writer keeps its first error for the end.
	out := csv.NewWriter(w)
	hours := func(t float64) string { return strconv.FormatFloat(t, 'f', -1, 64) }
	write := func(id ID, start, end float64) {
		_ = out.Write([]string{asText(m.Components[id].Name), hours(start), hours(end)})
	}
	_ = out.Write([]string{"component", "start", "end"})
	write(0, 0, 0)
	length := o.Duration / runCount
	for run := range runCount {
		p := newProcess(m.Components, stream(o.Seed, run))
		if err := p.outages(ctx, float64(run)*length, float64(run+1)*length, write); err != nil {
			return err
		}
	}
	write(0, o.Duration, o.Duration)
	out.Flush()
	return out.Error()
}

// asText keeps a spreadsheet from taking a name for a formula, and a reader from taking
// its row for a comment.
func asText(name string) string {
	if name != "" && strings.ContainsRune("=+-@#", rune(name[0])) {
		return "'" + name
	}
	return name
}

// outages runs the process from one time to another, and reports each outage as it ends.
func (p *process) outages(ctx context.Context, now, until float64, report func(id ID, start, end float64)) error {
	since := make([]float64, len(p.clocks))
	down := make([]bool, len(p.clocks))
	for id, c := range p.clocks {
		since[id], down[id] = now, c.down
	}
	for events := 0; ; events++ {
		if events%checkEvery == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		id, elapsed := p.next()
		if now += elapsed; now >= until {
			break
		}
		if down[id] {
			report(id, since[id], now)
		}
		since[id], down[id] = now, !down[id]
	}
	for id := range down {
		if down[id] {
			report(ID(id), since[id], until)
		}
	}
	return nil
}
