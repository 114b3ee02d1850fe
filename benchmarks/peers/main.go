//go:build unix

// Peers runs the bnb backend beside Z3, CBC and HiGHS on the same partition tables,
// whole process against whole process, and prints a Markdown table of the time to a
// proof, the gap at each time limit, and the peak memory.
//
// Usage:
//
//	go run ./benchmarks/peers [flags] TABLE...
//
// A TABLE is a file, or KIND:SERVERS:SEEDS for tables that "quorate generate" makes, as in
// paper:14:1-10; tables.go lists the kinds. It needs bin/quorate, from "make build", and
// runs the other solvers that are on PATH.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"time"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, os.Args[1:], os.Stdout)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "peers:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args []string, stdout io.Writer) (err error) {
	flags := flag.NewFlagSet("peers", flag.ExitOnError)
	var (
		program = flags.String("quorate", "bin/quorate", "the `program` to measure")
		names   = flags.String("solvers", "", "some of bnb, other, z3, cbc, cbc-strong, highs, highs-strong (default all that are installed)")
		other   = flags.String("other", "", "another build of quorate, such as a release, to measure as the solver \"other\"")
		times   = flags.String("limits", "1s,10s,60s", "the time limits; a solver is run at each until it has a proof")
		maxVote = flags.String("max-vote", "0", "a limit on votes")
	)
	if err := flags.Parse(args); err != nil {
		return err
	}
	b := bench{program: *program, maxVote: *maxVote}
	for text := range strings.SplitSeq(*times, ",") {
		limit, err := time.ParseDuration(text)
		if err != nil {
			return err
		}
		b.limits = append(b.limits, limit)
	}
	chosen, err := choose(solvers(*program, *other), *names)
	if err != nil {
		return err
	}
	if b.dir, err = os.MkdirTemp("", "quorate-peers"); err != nil {
		return err
	}
	defer os.RemoveAll(b.dir)

	var tables []string
	for _, argument := range flags.Args() {
		files, err := b.tables(ctx, argument)
		if err != nil {
			return err
		}
		tables = append(tables, files...)
	}
	printHeader(stdout, b.limits)
	for _, table := range tables {
		var first trial
		for i, s := range chosen {
			t, err := b.try(ctx, s, table)
			if err != nil {
				return fmt.Errorf("%s on %s: %w", s.name, table, err)
			}
			if i == 0 {
				first = t
			}
			printRow(stdout, t, first, len(b.limits))
		}
	}
	return nil
}
