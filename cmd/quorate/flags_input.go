package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"
	_ "time/tzdata" // --time-zone must work where the system has no zone files

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"quorate"
	"quorate/internal/budget"
	"quorate/internal/read/input"
	"quorate/internal/read/quantity"
)

// inputFlags say how to read a command's INPUT.
type inputFlags struct {
	options        quorate.LoadOptions
	columns, where []string
	model          string
	epsilonValue   float64
	epsilonFlag    *pflag.Flag
}

// register adds the flags for every kind of INPUT.
func (f *inputFlags) register(cmd *cobra.Command) {
	f.registerEncoding(cmd)
	flags, log := cmd.Flags(), &f.options.Log
	flags.StringSliceVar(&f.columns, "columns", nil, "log: its layout, as `role=column`,... with the roles server, start, end, duration, time, event")
	flags.StringSliceVar(&f.where, "where", nil, "log: use only the rows with `column=value`; list more values after commas")
	flags.StringVar(&f.options.Sheet, "sheet", "", "log: the `name` of its sheet in an .xlsx workbook")
	flags.StringVar(&log.From, "from", "", "log: the `time` at which the window starts (default: the first in the log)")
	flags.StringVar(&log.Until, "until", "", "log: the `time` at which the window ends (default: the last in the log)")
	flags.StringVar(&log.TimeZone, "time-zone", "", "log: the `zone` of times that name none, such as Europe/Berlin (default UTC)")
	choiceFlag(cmd, &log.DateOrder, "date-order", "log: how to read dates such as 01/02/03", "dmy", "mdy", "ymd")
	flags.StringSliceVar(&log.Servers, "servers", nil, "log: the `names` of the servers, including any that never failed")
	flags.IntVar(&log.Top, "top", 0, "log: take the `N` servers with the most outages")
	flags.StringVar(&f.model, "model", "", "log: replay it over the network in this model `file`")
	flags.Float64Var(&f.epsilonValue, "epsilon", 1e-4, "Amir and Wool's correction for a short record; 0 turns it off for a log")
	f.epsilonFlag = flags.Lookup("epsilon")
}

// registerEncoding adds the one flag that applies to a model.
func (f *inputFlags) registerEncoding(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.options.Encoding, "encoding", "", "the code `page` of a file that is not Unicode, such as shift_jis (default windows-1252)")
}

// epsilon returns the value of --epsilon, or nil if it was not given.
func (f *inputFlags) epsilon() *float64 {
	if f.epsilonFlag == nil || !f.epsilonFlag.Changed {
		return nil
	}
	return &f.epsilonValue
}

// load reads the file at path, or standard input if that is "-".
func (f *inputFlags) load(cmd *cobra.Command, path string) (_ *quorate.Input, err error) {
	options := f.options
	options.Log.Epsilon = f.epsilon()
	if options.Log.Columns, err = parseColumns(f.columns); err != nil {
		return nil, err
	}
	if options.Log.Where, err = parseWhere(f.where); err != nil {
		return nil, err
	}
	for i, name := range options.Log.Servers {
		options.Log.Servers[i] = strings.TrimSpace(name)
	}
	if f.model == "" {
		return loadPath(cmd, path, options)
	}
	network, err := loadPath(cmd, f.model, quorate.LoadOptions{Encoding: options.Encoding})
	if err != nil {
		return nil, err
	}
	if options.Log.Model = network.Model; network.Model == nil {
		return nil, input.Errorf(network.Name, 0, "--model needs a model")
	}
	in, err := loadPath(cmd, path, options)
	if err != nil {
		return nil, err
	}
	in.Config, in.Warnings = network.Config, append(network.Warnings, in.Warnings...)
	if f.model != "-" {
		in.Files = append(in.Files, f.model)
	}
	return in, nil
}

// loadPath reads one input, and refuses a run whose output would replace a file of it.
func loadPath(cmd *cobra.Command, path string, options quorate.LoadOptions) (in *quorate.Input, err error) {
	limit := readingLimit(cmd)
	ctx, cancel := budget.Limit(cmd.Context(), limit)
	defer cancel()
	if path == "-" {
		path = "standard input"
		in, err = quorate.ReadContext(ctx, path, cmd.InOrStdin(), options)
	} else {
		in, err = quorate.LoadContext(ctx, path, options)
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, fmt.Errorf("%s was not read within the time limit; --time-limit allows more", path)
	}
	if err != nil {
		return nil, err
	}
	warn(cmd, in.Warnings)
	return in, spareInputs(cmd, in.Files...)
}

// readingLimit returns how long a command may take to read its input, or 0 for no limit.
// It is at least a second, so that a very short --time-limit still gives a first answer.
func readingLimit(cmd *cobra.Command) time.Duration {
	flag := cmd.Flags().Lookup("time-limit")
	if flag == nil || cmd.Name() == "crosscheck" { // whose limit is for each backend
		return 0
	}
	limit, _ := quantity.Duration(flag.Value.String(), quantity.Second) // the command reports a bad one
	if limit == 0 {
		return 0
	}
	return max(limit, time.Second)
}

func parseColumns(items []string) (map[string]string, error) {
	columns := map[string]string{}
	for _, item := range items {
		role, column, found := strings.Cut(item, "=")
		role = input.Fold(role)
		if _, repeated := columns[role]; !found || repeated {
			return nil, input.Invalidf("--columns takes each role once, as role=column, not %q", item)
		}
		columns[role] = strings.TrimSpace(column)
	}
	return columns, nil
}

// parseWhere takes an item without "=" for one more value of the column before it.
func parseWhere(items []string) (map[string][]string, error) {
	where := map[string][]string{}
	column := ""
	for _, value := range items {
		if name, rest, found := strings.Cut(value, "="); found {
			column, value = strings.TrimSpace(name), rest
		}
		if column == "" || strings.HasSuffix(column, "!") {
			return nil, input.Invalidf("--where takes column=value, not %q", strings.Join(items, ","))
		}
		where[column] = append(where[column], strings.TrimSpace(value))
	}
	return where, nil
}
