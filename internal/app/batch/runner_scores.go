package batch

import (
	"context"
	"encoding/json"
	"os"
	"path"
	"path/filepath"
	"slices"
	"time"

	"quorate"
	"quorate/internal/app/optionname"
	"quorate/internal/atomicfile"
	"quorate/netsim"
	"quorate/quorum"
)

// solve fills in the record of a run that has a backend.
func (w *runner) solve(ctx context.Context, record *Record) error {
	options, start := record.Settings.options(), time.Now()
	options.Estimate, options.Detail = w.table, quorate.WithBaselines
	result, err := quorate.Solve(ctx, w.in, options)
	if err != nil {
		return err
	}
	record.Rule, record.SolveSeconds = result.Rule, result.Seconds
	if options.Frontier {
		record.SolveSeconds = time.Since(start).Seconds()
	}
	if result.Certificate != nil {
		record.Certificate = path.Join(record.Settings.Certificates, record.ID+".vipr")
		if err := writeCertificate(beside(w.plan, record.Certificate), result); err != nil {
			return err
		}
	}
	if err := w.addScores(ctx, record, result); err != nil {
		return err
	}
	result.Warnings = record.warnings
	record.Result, err = json.Marshal(result)
	return err
}

func writeCertificate(file string, result *quorate.Result) error {
	if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
		return err
	}
	return atomicfile.Write(file, result.Certificate.Write)
}

// score fills in the record of a run that has named votes.
func (w *runner) score(ctx context.Context, record *Record) error {
	votes, err := record.Settings.Votes.Votes.For(w.in.Servers())
	if err != nil {
		return err
	}
	if err := w.table.CheckVotes(votes); err != nil {
		return err
	}
	options := record.Settings.options()
	options.Estimate = w.table
	scorer, err := quorate.NewScorer(ctx, w.in, options)
	if err != nil {
		return err
	}
	rated, source, warnings, err := scorer.Score(ctx, votes)
	if err != nil {
		return err
	}
	record.Rule = scorer.Rule().Name
	named := &quorate.Result{Votes: rated.Votes, Score: rated.Score, Source: source, Warnings: withCaution(warnings, w.table, votes)}
	if err := w.addScores(ctx, record, named); err != nil {
		return err
	}
	record.Result, err = json.Marshal(struct {
		Votes quorate.Assignment `json:"votes"`
		quorum.Score
		Warnings []string `json:"warnings,omitempty"`
	}{named.Votes, named.Score, record.warnings})
	return err
}

// withCaution adds to some warnings that a table is too coarse for the votes, if it is.
func withCaution(warnings []string, e *netsim.Estimate, votes quorum.Votes) []string {
	if caution := e.Caution(votes); caution != "" {
		return append(slices.Clip(warnings), caution)
	}
	return warnings
}

// addScores gives a record the scores of a result, those on the second table if there is
// one, and the warnings about both in the words of a plan.
func (w *runner) addScores(ctx context.Context, record *Record, result *quorate.Result) (err error) {
	record.Scores = &Scores{Method: string(result.Source.Method)}
	for _, c := range contendersOf(result, record.Scores) {
		*c.place = scoreOn(w.table, c.Score, result.Source)
	}
	record.warnings = slices.Clone(result.Warnings)
	if w.second != nil {
		err = w.rescore(ctx, record, result)
	}
	for i, warning := range record.warnings {
		record.warnings[i] = optionname.PlanKeys(warning)
	}
	return err
}

// rescore scores a result's votes and baselines again, under its rule, on the second table.
func (w *runner) rescore(ctx context.Context, record *Record, result *quorate.Result) error {
	options := record.Settings.options()
	options.Partitions, options.Estimate = record.Settings.Rescore.options(), w.second
	scorer, err := quorate.NewScorer(ctx, w.in, options)
	if err != nil {
		return err
	}
	record.Rescored = &Scores{Method: string(w.second.Method)}
	for _, c := range contendersOf(result, record.Rescored) {
		rated, source, warnings, err := scorer.Score(ctx, c.Votes.Votes)
		if err != nil {
			return err
		}
		*c.place, record.Rescored.Method = scoreOn(w.second, rated.Score, source), string(source.Method)
		if c.place != &record.Rescored.Votes {
			continue
		}
		for _, warning := range withCaution(warnings, w.second, c.Votes.Votes) {
			if !slices.Contains(result.Warnings, warning) {
				record.warnings = append(record.warnings, "in rescoring, "+warning)
			}
		}
	}
	return nil
}

// A contender is votes of a result, with the place for their score in a record.
type contender struct {
	*quorate.Rated
	place **Score
}

// contendersOf returns a result's votes, recommendation and baselines, as far as it has them.
func contendersOf(result *quorate.Result, scores *Scores) []contender {
	b := result.Baselines
	all := []contender{
		{&quorate.Rated{Votes: result.Votes, Score: result.Score}, &scores.Votes},
		{b.Equal, &scores.Equal}, {b.AmirWool, &scores.AmirWool}, {b.Current, &scores.Current},
	}
	if r := result.Recommended; r != nil {
		all = append(all, contender{&quorate.Rated{Votes: r.Votes, Score: r.Score}, &scores.Recommended})
	}
	return slices.DeleteFunc(all, func(c contender) bool { return c.Rated == nil || c.Votes.Votes == nil })
}

// scoreOn completes a score with what a table tells of the time that all servers are together.
func scoreOn(e *netsim.Estimate, s quorum.Score, source quorate.Source) *Score {
	return &Score{Score: s, Conditional: e.Table.Conditional(s), Resolution: source.Resolution}
}
