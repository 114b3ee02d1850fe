package main

import (
	"io"
	"os"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/backends"
	"quorate/export"
	"quorate/internal/app/report"
	"quorate/internal/read/input"
)

type exportFlags struct {
	solve          solveFlags
	votes, current votesFlags
	config         string
	overwrite      bool
	output         outputFlags
	// replaced is the configuration at --out, if the new text is not an edit of it.
	replaced []byte
}

func exportCommand() *cobra.Command {
	var f exportFlags
	cmd := &cobra.Command{
		Use:   "export INPUT",
		Short: "Write votes as the configuration of a cluster product",
		Long: `Write votes as the configuration of ZooKeeper, Corosync, Galera, MongoDB or etcd.
Without --votes, write what solve recommends under the product's rule and limits.

If INPUT is or names your zoo.cfg or corosync.conf, or --config does, print that
file with only the votes and quorum options changed. Otherwise give --target.
Warnings, and the steps that make the change safely, go to standard error.`,
		Example: `  quorate export network.yaml --target mongodb
  quorate export network.yaml --config zoo.cfg --out zoo.cfg.new
  quorate export network.yaml --target galera --votes a=2,b=1,c=1,d=1`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			in, options, err := f.load(cmd, args[0])
			if err != nil {
				return err
			}
			exported, err := quorate.Export(cmd.Context(), in, options)
			if err != nil {
				return err
			}
			return f.write(cmd, exported)
		},
	}
	f.solve.register(cmd)
	f.votes.register(cmd, "votes", "the votes to write")
	f.current.register(cmd, "current", "today's votes, if not those of --config or the model")
	cmd.Flags().StringVar(&f.config, "config", "", "the present configuration, if not the model's; a zoo.cfg or corosync.conf `file` is printed with the new votes")
	cmd.Flags().BoolVar(&f.overwrite, "overwrite", false, "let --out change the votes in an existing zoo.cfg or corosync.conf")
	f.output.register(cmd, "text", "json")
	return cmd
}

func (f *exportFlags) load(cmd *cobra.Command, path string) (in *quorate.Input, options quorate.ExportOptions, err error) {
	if err := f.readReplaced(); err != nil {
		return nil, options, err
	}
	if in, options.Options, err = f.solve.load(cmd, path); err != nil {
		return nil, options, err
	}
	if options.Votes, err = f.votes.votes(cmd, in.Servers()); err != nil {
		return nil, options, err
	}
	if f.votes.config != nil {
		if options.VotesRule, err = f.votes.config.Rule(in.Servers()); err != nil {
			return nil, options, err
		}
	}
	if options.Current, err = f.current.votes(cmd, in.Servers()); err != nil {
		return nil, options, err
	}
	options.Requirements.Config = f.current.config
	if options.IDs, err = idsOf(cmd); err != nil || f.config == "" {
		return in, options, err
	}
	file, err := readVotes(cmd, f.config)
	if err != nil {
		return nil, options, err
	}
	if options.Config = file.Config; options.Config == nil {
		return nil, options, input.Errorf(f.config, 0, "--config takes a cluster's configuration, such as a zoo.cfg or a corosync.conf")
	}
	return in, options, nil
}

// readReplaced reads the configuration that --out is to replace, if it is one. That file
// is the one to edit, unless --config names another.
func (f *exportFlags) readReplaced() error {
	out := outputFile{path: f.output.path}
	if info, err := os.Stat(out.path); err == nil && info.Mode().IsRegular() {
		out.old = info
	}
	if !out.isConfig() {
		return nil
	}
	data, err := input.ReadFile(out.path)
	if err != nil {
		return err
	}
	if _, err := export.ReadConfig(out.path, data); f.config == "" && err == nil {
		f.config = out.path
	}
	if !f.output.replaces(f.config) {
		f.replaced = data
	}
	return nil
}

func (f *exportFlags) write(cmd *cobra.Command, e *quorate.Exported) error {
	if line := export.LostLine(f.replaced, e.Config); line > 0 && e.Config != "" {
		return input.Errorf(f.output.path, line, "the new text lacks this line, so nothing was overwritten; write to another file")
	}
	warn(cmd, e.Warnings)
	var err error
	infeasible := e.Result != nil && e.Result.Status == backends.Infeasible
	switch {
	case f.output.format == "json":
		err = writeResult(cmd, &f.output, e, nil)
	case infeasible:
		// The reason must not end up where a configuration is expected.
		err = report.Solve(cmd.ErrOrStderr(), e.Result)
	default:
		if err = report.Steps(cmd.ErrOrStderr(), e); err == nil {
			err = f.output.write(cmd, func(w io.Writer) error {
				_, err := io.WriteString(w, e.Config)
				return err
			})
		}
	}
	if err == nil && infeasible {
		return errNo
	}
	return err
}
