package main

import (
	"errors"
	"io"

	"github.com/spf13/cobra"

	"quorate"
	"quorate/internal/app/report"
	"quorate/internal/read/input"
)

func checkCommand() *cobra.Command {
	var (
		flags  problemFlags
		output outputFlags
	)
	cmd := &cobra.Command{
		Use:   "check INPUT FILE",
		Short: "Check a proof that solve --certificate wrote",
		Long: `Check in exact arithmetic that the proof in FILE holds, and that it is about this
input. Give the flags that shaped the problem: the requirements, the product, and
those that say how the input is read or simulated.

It prints what was proved. If the proof does not hold, the exit status is 3.`,
		Example: `  quorate solve network.yaml --survive any-server --certificate proof.vipr
  quorate check network.yaml proof.vipr --survive any-server
  zcat proof.vipr.gz | quorate check table.csv -`,
		Args: arguments(2, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if args[0] == "-" && args[1] == "-" {
				return usageError(cmd, errors.New("only one of INPUT and FILE can be standard input"))
			}
			file, err := openCertificate(cmd, args[1])
			if err != nil {
				return err
			}
			defer file.Close()
			in, requirements, err := flags.load(cmd, args[0])
			if err != nil {
				return err
			}
			verdict, err := quorate.Check(cmd.Context(), in, file, quorate.CheckOptions{Partitions: flags.partitions.options(), Requirements: requirements})
			if err != nil {
				return err
			}
			return answer(writeResult(cmd, &output, verdict, report.Check), verdict.Holds)
		},
	}
	flags.register(cmd)
	output.register(cmd, "text", "json")
	return cmd
}

// openCertificate opens a file, or standard input for "-".
func openCertificate(cmd *cobra.Command, path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(cmd.InOrStdin()), nil
	}
	file, err := input.Open(path)
	if err != nil {
		return nil, err
	}
	if info, err := file.Stat(); err == nil && info.IsDir() {
		file.Close()
		return nil, input.Errorf(path, 0, "this is a folder, not a certificate")
	}
	return file, nil
}
