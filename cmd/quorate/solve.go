package main

import (
	"errors"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/backends"
	"quorate/internal/app/report"
	"quorate/internal/read/input"
)

func solveCommand() *cobra.Command {
	var (
		flags   solveFlags
		current votesFlags
		vary    sensitivityFlags
		output  outputFlags
		proof   outputFlags

		frontier bool
	)
	cmd := &cobra.Command{
		Use:   "solve INPUT",
		Short: "Find the best votes",
		Long: `Find the votes that give the highest availability, and compare them with equal
votes, those of Amir and Wool, and today's. It recommends a change only if that
saves more than --tolerance of the downtime, and the data supports it.

The answer says whether it is proved optimal. At the time limit, or on Ctrl-C, it
is the best votes so far with a bound on how much better any could be. If no votes
meet the requirements, it says which conflict, and the exit status is 3.`,
		Example: `  quorate solve network.yaml
  quorate solve network.yaml --survive any-domain --target mongodb
  quorate solve outages.csv --current zoo.cfg --format json`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if proof.path == "-" && !output.toFile() {
				return input.Invalidf("--certificate and the report cannot both go to standard output; name a file for one of them")
			}
			in, options, err := flags.load(cmd, args[0])
			if err != nil {
				return err
			}
			if options.Current, err = current.votes(cmd, in.Servers()); err != nil {
				return err
			}
			options.Requirements.Config = current.config
			search, err := vary.reserve(cmd, in, options)
			if err != nil {
				return err
			}
			search.Frontier, search.Certify = frontier, proof.path != ""
			result, err := quorate.Solve(cmd.Context(), in, search)
			if err != nil {
				return err
			}
			if err := vary.add(cmd, in, options, result); err != nil {
				return err
			}
			// The answer is given even if its proof cannot be written.
			unwritten := writeCertificate(cmd, &proof, result)
			if output.format == "html" {
				err = writeSolvePage(cmd, &output, in, options, result)
			} else {
				err = writeResult(cmd, &output, result, report.Solve)
			}
			if err := errors.Join(err, unwritten); err != nil {
				return err
			}
			if result.Status == backends.Infeasible {
				return errNo
			}
			return nil
		},
	}
	flags.register(cmd)
	current.register(cmd, "current", "today's votes, if not the model's")
	vary.register(cmd)
	cmd.Flags().BoolVar(&frontier, "frontier", false, "also list the votes whose downtime cannot fall without their latency rising")
	cmd.Flags().StringVar(&proof.path, "certificate", "", "write a proof of the answer to this `file`, for quorate check")
	output.register(cmd, "text", "json", "html")
	return cmd
}

// writeCertificate writes the result's proof, if it has one. If that fails, the result no
// longer claims to have one.
func writeCertificate(cmd *cobra.Command, to *outputFlags, result *quorate.Result) error {
	if result.Certificate == nil {
		return nil
	}
	err := to.write(cmd, result.Certificate.Write)
	if err != nil {
		result.Certificate = nil
	}
	return err
}
