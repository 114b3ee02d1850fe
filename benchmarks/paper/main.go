// Paper reruns §4 of Matsui, Kojima and Tsuchiya, "Maximizing the Availability of
// Distributed Systems that Use Voting", and rewrites the tables and plots of
// docs/paper.md. Run it from the repository's root, with "make reproduce".
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"time"

	"quorate/internal/app/batch"
	"quorate/internal/app/batch/chart"
	"quorate/internal/app/batch/summary"
	"quorate/internal/app/report"
	"quorate/internal/atomicfile"
)

// folders says where the evaluation reads and writes.
type folders struct {
	plans, results, docs string
}

func main() {
	log.SetFlags(0)
	resume := flag.Bool("resume", false, "keep the results of an earlier run, and make only those that are missing")
	z3 := flag.Bool("z3", false, "only time the paper's formulation in Z3, for up to half an hour at each of 8, 9 and 10 servers")
	flag.Parse()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	f := folders{plans: "benchmarks/paper", results: "build/paper", docs: "docs"}
	var err error
	switch {
	case *z3:
		err = f.timeZ3(ctx, []int{8, 9, 10}, paperLimit)
	case *resume:
		err = f.reproduce(ctx)
	default:
		if err = os.RemoveAll(f.results); err == nil {
			err = f.reproduce(ctx)
		}
	}
	if stop(); err != nil {
		log.Fatal(err)
	}
}

func (f folders) reproduce(ctx context.Context) error {
	figures, err := f.run(ctx, "figures")
	if err != nil {
		return err
	}
	times, err := f.run(ctx, "times")
	if err != nil {
		return err
	}
	solvers := func(r batch.Record) bool { return r.Settings.Method() != batch.AmirWoolName }
	err = errors.Join(
		f.plot("figure3.svg", figures.Keep(withRouters(10)), chart.Conditional),
		f.plot("figure4.svg", figures.Keep(withRouters(50)), chart.Conditional),
		f.plot("unavailability.svg", figures, chart.Unavailability),
		f.plot("times.svg", times.Keep(solvers), chart.Time))
	if err != nil {
		return err
	}
	timeTable, err := solveTimes(times)
	if err != nil {
		return err
	}
	all := families(figures)
	return fillPage(filepath.Join(f.docs, "paper.md"), map[string]table{
		"times": timeTable, "runs": runs(all), "gains": gains(all), "falls": falls(all),
		"machine": machine(),
	})
}

func withRouters(n int) func(batch.Record) bool {
	return func(r batch.Record) bool { return r.Generate.Routers == n }
}

// run executes one of the plans. A backend that is not installed, or whose limits an
// input is beyond, leaves a gap in the tables; any other failure is an error.
func (f folders) run(ctx context.Context, name string) (*summary.Results, error) {
	plan, err := batch.LoadPlan(filepath.Join(f.plans, name+".yaml"))
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(f.results, 0o777); err != nil {
		return nil, err
	}
	path, start := filepath.Join(f.results, name+".jsonl"), time.Now()
	progress := report.NewBatchProgress(os.Stderr, plan.Len(batch.Shard{}))
	tally, err := plan.Execute(ctx, path, batch.Options{
		Jobs:     runtime.GOMAXPROCS(0),
		Progress: func(r batch.Run, _ string) { progress.Step(r, "") },
	})
	if progress.Clear(); err != nil {
		return nil, err
	}
	log.Printf("%s: %d runs in %v, of which %d had no backend that could run", path, tally.Runs, time.Since(start).Round(time.Second), tally.Failed)

	var results summary.Results
	if err := results.Load(path); err != nil {
		return nil, err
	}
	for r := range results.Records() {
		if r.Error != "" && r.Cause != batch.Unavailable {
			return nil, fmt.Errorf("%s: %s with %s: %s", path, r.Input, r.Settings.Method(), r.Error)
		}
	}
	return &results, nil
}

func (f folders) plot(name string, results *summary.Results, metric chart.Metric) error {
	s, err := results.Summarize(summary.ByServers)
	if err != nil {
		return err
	}
	dir := filepath.Join(f.docs, "paper")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(dir, name), func(w io.Writer) error { return chart.Write(w, s, metric, "svg") })
}
