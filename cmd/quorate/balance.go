package main

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/analysis/balance"
	"quorate/internal/app/report"
	"quorate/internal/read/systemfile"
)

func balanceCommand() *cobra.Command {
	var system systemFlags
	var workload workloadFlags
	var output outputFlags
	cmd := &cobra.Command{
		Use:   "balance [FILE | --system NAME:ARG | --votes LIST]",
		Short: "Tell how evenly a quorum system can spread its load",
		Long: `Tell how evenly a quorum system can spread its load, how often to pick each quorum
for that, and what structure the system has.

With read and write quorums, capacities, latencies or a flag on the workload, it
finds the strategy of least load, latency or network load, under limits on the others.
The exit status is 3 if quorums that must meet do not, or if the limits cannot be met.

` + systemHelp,
		Example: `  quorate balance --system nucleus:3
  quorate balance --votes a=2,b=1,c=1,d=1
  quorate balance examples/systems/read-write.yaml --read-fraction 90% --max-latency 10ms`,
		Args: arguments(0, 1),
	}
	system.register(cmd)
	workload.register(cmd)
	output.register(cmd, "text", "json")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		file, err := system.load(cmd, args)
		if err != nil {
			return err
		}
		options, err := workload.options(cmd, file)
		if err != nil {
			return err
		}
		return system.within(cmd, func(ctx context.Context) error {
			given, err := workload.score(ctx, cmd, file, options)
			if err != nil {
				return err
			}
			if file.ReadWrite != nil || file.Capacity != nil || file.Latency != nil || slices.ContainsFunc(workloadFlagNames, cmd.Flags().Changed) {
				plan, err := balance.Optimize(ctx, file.Families(), options)
				if err != nil {
					return err
				}
				plan.Given = given
				return answer(writeResult(cmd, &output, plan, report.BalancePlan), plan.Intersecting && plan.Feasible)
			}
			result, err := balance.Analyze(ctx, file.System)
			if err != nil {
				return err
			}
			result.Given = given
			return answer(writeResult(cmd, &output, result, report.Balance), result.Intersecting)
		})
	}
	return cmd
}

// answer returns the error of writing a result, or else errNo if its answer is no.
func answer(err error, yes bool) error {
	if err != nil || yes {
		return err
	}
	return errNo
}

// workloadFlags describe reads and writes, and what a strategy for them should achieve.
type workloadFlags struct {
	readFraction, minCapacity, maxNetwork, strategy string
	maxLatency                                      time.Duration
	resilience                                      int
	minimize                                        balance.Measure
}

var workloadFlagNames = []string{"read-fraction", "resilience", "minimize", "min-capacity", "max-latency", "max-network"}

func (f *workloadFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.readFraction, "read-fraction", "0.5", "the `share` of operations that are reads, or shares with weights, as in 0.9=3,0.1=1")
	flags.IntVar(&f.resilience, "resilience", 0, "pick only sets that still hold a quorum after any `F` members fail")
	f.minimize = balance.MinLoad
	choiceFlag(cmd, &f.minimize, "minimize", "what the strategy minimizes", "load", "latency", "network")
	flags.StringVar(&f.minCapacity, "min-capacity", "", "serve at least this `number` of operations a second")
	flags.DurationVar(&f.maxLatency, "max-latency", 0, "keep the mean latency within this `time`")
	flags.StringVar(&f.maxNetwork, "max-network", "", "contact at most this `number` of elements on average")
	flags.StringVar(&f.strategy, "strategy", "", "also score the strategy in this `file`")
}

func (f *workloadFlags) options(cmd *cobra.Command, file *quorate.SystemFile) (o balance.Options, err error) {
	o = balance.Options{Resilience: f.resilience, Minimize: f.minimize, Capacity: file.Capacity, Latency: file.Latency}
	exact := func(flag, text string) *big.Rat {
		value, failure := systemfile.Exact(text)
		if failure != nil && err == nil {
			err = fmt.Errorf("--%s: %w", flag, failure)
		}
		return value
	}
	parts := strings.Split(f.readFraction, ",")
	if !strings.Contains(f.readFraction, "=") && !strings.ContainsAny(f.readFraction, "./%") {
		parts = []string{f.readFraction} // 0,25 has a decimal comma
	}
	for _, part := range parts {
		reads, weight, weighted := strings.Cut(part, "=")
		if !weighted {
			weight = "1"
		}
		o.ReadFraction = append(o.ReadFraction, balance.Fraction{Reads: exact("read-fraction", reads), Weight: exact("read-fraction", weight)})
	}
	if cmd.Flags().Changed("min-capacity") {
		o.MinCapacity = exact("min-capacity", f.minCapacity)
	}
	if cmd.Flags().Changed("max-network") {
		o.MaxNetwork = exact("max-network", f.maxNetwork)
	}
	if cmd.Flags().Changed("max-latency") {
		o.MaxLatency = big.NewRat(int64(f.maxLatency), int64(time.Millisecond))
	}
	return o, err
}

// score returns the figures of --strategy, or nil if that is not given.
func (f *workloadFlags) score(ctx context.Context, cmd *cobra.Command, file *quorate.SystemFile, options balance.Options) (*balance.Figures, error) {
	if f.strategy == "" {
		return nil, nil
	}
	name, data, err := readArgument(cmd, f.strategy)
	if err != nil {
		return nil, err
	}
	reads, writes, err := quorate.ReadStrategy(name, data, file.System.Elements)
	if err != nil {
		return nil, err
	}
	return balance.Score(ctx, file.Families(), reads, writes, options)
}
