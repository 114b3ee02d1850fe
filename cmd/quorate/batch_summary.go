package main

import (
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"quorate/internal/app/batch/chart"
	"quorate/internal/app/batch/summary"
	"quorate/internal/app/report"
	"quorate/internal/read/input"
)

func batchSummaryCommand() *cobra.Command {
	var (
		flags  summaryFlags
		output outputFlags
	)
	cmd := &cobra.Command{
		Use:   "summary RESULTS...",
		Short: "Sum up results as a table",
		Long: `Sum up results as a table, with a row for each method and number of servers, or
with --by input for each method and input. The methods are the plan's backends, its
named votes and the baselines. Scores are means, and times are medians.`,
		Example: `  quorate batch summary results.jsonl
  quorate batch summary results.jsonl --by input --format csv --out results.csv`,
		Args: arguments(1, manyFiles),
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := flags.load(cmd, args)
			if err != nil {
				return err
			}
			if output.format == "csv" {
				return output.write(cmd, s.WriteCSV)
			}
			return writeResult(cmd, &output, s, report.Summary)
		},
	}
	flags.register(cmd)
	output.register(cmd, "text", "json", "csv")
	return cmd
}

func batchPlotCommand() *cobra.Command {
	var (
		flags  summaryFlags
		output outputFlags
		metric = chart.Unavailability
	)
	cmd := &cobra.Command{
		Use:   "plot RESULTS...",
		Short: "Plot availability, solve time or frontiers, by method",
		Long: `Plot a column of "quorate batch summary" for each method: against the number of
servers, or with --by input for each input. --metric frontier plots downtime against
latency, for a plan with "frontier: true". The format follows the name of --out.`,
		Example: `  quorate batch plot results.jsonl --metric availability --out availability.svg
  quorate batch plot results.jsonl --metric time --out time.png
  quorate batch plot results.jsonl --by input --out votes.pdf`,
		Args: arguments(1, manyFiles),
		RunE: func(cmd *cobra.Command, args []string) error {
			if named := strings.ToLower(filepath.Ext(output.path)); named != "" && !cmd.Flags().Changed("format") {
				if output.format = named[1:]; !slices.Contains(chart.Formats, output.format) {
					return input.Invalidf("cannot plot to a %s file; the formats are %s", named, strings.Join(chart.Formats, ", "))
				}
			}
			s, err := flags.load(cmd, args)
			if err != nil {
				return err
			}
			return output.write(cmd, func(w io.Writer) error { return chart.Write(w, s, metric, output.format) })
		},
	}
	flags.register(cmd)
	output.register(cmd, chart.Formats...)
	choiceFlag(cmd, &metric, "metric", "what to plot", "unavailability", "availability", "conditional", "time", "frontier")
	return cmd
}

// summaryFlags say how to sum up files of results.
type summaryFlags struct {
	by summary.Axis
}

func (f *summaryFlags) register(cmd *cobra.Command) {
	f.by = summary.ByServers
	choiceFlag(cmd, &f.by, "by", "what tells rows apart", "servers", "input")
}

// load sums up the files at paths.
func (f *summaryFlags) load(cmd *cobra.Command, paths []string) (*summary.Summary, error) {
	var results summary.Results
	for _, path := range paths {
		var err error
		if path == "-" {
			err = results.Read("standard input", cmd.InOrStdin())
		} else {
			err = results.Load(path)
		}
		if err != nil {
			return nil, err
		}
	}
	s, err := results.Summarize(f.by)
	if err == nil {
		warn(cmd, s.Warnings)
	}
	return s, err
}
