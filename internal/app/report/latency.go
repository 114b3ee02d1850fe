package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"quorate/analysis/latency"
)

// milliseconds returns a latency to a microsecond. It rounds up, so that the figure can
// be given back as a limit which the same votes meet.
func milliseconds(ms float64) string {
	return strconv.FormatFloat(math.Ceil(math.Round(ms*1e6)/1e3)/1e3, 'f', -1, 64)
}

// LatencySentences describes a commit latency, and returns nothing for nil.
func LatencySentences(r *latency.Report) []string { return describeLatency(r, "Commit", "write") }

// describeLatency describes the latency of an operation, under a title.
func describeLatency(r *latency.Report, title, operation string) []string {
	if r == nil {
		return nil
	}
	figure := func(ms float64) string {
		if r.Estimated && ms >= 1 {
			return fmt.Sprintf("about %.0f ms", ms)
		}
		return milliseconds(ms) + " ms"
	}
	sentences := []string{fmt.Sprintf("%s latency: %s with %s as leader (round trips: %s).", title, figure(r.MS), Name(r.Leader), Name(r.Source))}
	if w := r.Worst; w != nil {
		among := "single failure"
		if len(r.Fatal) > 0 {
			among = "single failure that leaves a quorum"
		}
		sentences = append(sentences, fmt.Sprintf("After the worst %s, of %s, it is %s with %s.", among, Name(w.Fails), figure(w.MS), Name(w.Leader)))
	} else if len(r.Fatal) == 0 {
		sentences = append(sentences, "No single failure raises it.")
	}
	switch len(r.Clients) {
	case 0:
	case 1:
		sentences = append(sentences, fmt.Sprintf("Clients at %s wait %s for a %s.", Name(r.Clients[0].At), figure(r.ClientMS), operation))
	default:
		slowest := slices.MaxFunc(r.Clients, func(a, b latency.Client) int { return cmp.Compare(a.MS, b.MS) })
		sentences = append(sentences, fmt.Sprintf("Clients wait %s for a %s on average, and %s at %s.",
			figure(math.Round(10*r.ClientMS)/10), operation, figure(slowest.MS), Name(slowest.At)))
	}
	return sentences
}

// latency adds a paragraph on the commit latency, after an empty line, if it is known.
func (p *page) latency(r *latency.Report) {
	if r != nil {
		p.line("")
		p.prose("%s", strings.Join(LatencySentences(r), " "))
	}
}
