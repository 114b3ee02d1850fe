package downtime

import (
	"slices"

	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// scoreTable adds up the groups that serve.
func scoreTable(est *netsim.Estimate, v *rules.Voting) Figures {
	serves := func(group quorum.Set) bool { return v.Group(group).Serves() }
	elects := func(group quorum.Set) bool { return v.Group(group).Elects }
	down := func(t *quorum.Table) float64 { return t.Sum(serves).Score().Unavailability }
	warnings := slices.Clone(est.Warnings)
	if caution := est.CautionOf(down); caution != "" {
		warnings = append(warnings, caution)
	}
	return Figures{
		Score:  est.Table.Sum(serves).Score(),
		Method: est.Method, Summary: est.Summary, Dropped: est.Dropped, Resolution: est.Resolution,
		Margin:              est.MarginOf(down),
		ElectUnavailability: est.Table.Sum(elects).Score().Unavailability,
		Warnings:            warnings,
	}
}
