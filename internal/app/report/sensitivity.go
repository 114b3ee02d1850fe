package report

import (
	"fmt"
	"slices"

	"quorate"
)

const shownVariations = 5

// sensitivity adds how much the chosen votes lose if the figures are wrong.
func (p *page) sensitivity(s *quorate.Sensitivity, least Resolution) {
	if s == nil {
		return
	}
	p.line("")
	p.prose("Sensitivity: %s", sensitivitySummary(s))
	if losses := worstVariations(s); len(losses) > 0 {
		rows := [][]string{{"down a year with", "these votes", "the best", "avoidable"}}
		for _, v := range losses {
			rows = append(rows, []string{Name(v.Change), least.Downtime(v.Unavailability), least.Downtime(v.Best.Unavailability), shareOf(v.Share)})
		}
		p.table("lrrr", rows)
	}
}

// worstVariations returns the first few variations in which other votes do better.
func worstVariations(s *quorate.Sensitivity) []quorate.Variation {
	return slices.DeleteFunc(slices.Clone(s.Variations[:min(len(s.Variations), shownVariations)]), func(v quorate.Variation) bool { return v.Loss == 0 })
}

func sensitivitySummary(s *quorate.Sensitivity) string {
	if len(s.Variations) == 0 {
		return "there was no time to vary the figures; raise --time-limit."
	}
	best, unproved := 0, 0
	for _, v := range s.Variations {
		if v.Loss == 0 {
			best++
		}
		if !v.Proved {
			unproved++
		}
	}
	text := fmt.Sprintf("with figures off by a factor of %g, the best votes stay the best in %d of %s.", s.Factor, best, Count(len(s.Variations), "variation"))
	if worst := s.Variations[0]; worst.Loss > 0 {
		text += fmt.Sprintf(" At worst other votes would save %s of the downtime, %s a year.", shareOf(worst.Share), Downtime(worst.Loss))
	}
	if unproved > 0 {
		text += fmt.Sprintf(" In %d the best is not proved, so the loss may be greater.", unproved)
	}
	if s.Skipped > 0 {
		text += fmt.Sprintf(" There was no time for %d more.", s.Skipped)
	}
	return text
}
