package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"strings"

	"github.com/spf13/cobra"

	"quorate/internal/app/report"
	"quorate/internal/atomicfile"
	"quorate/internal/read/input"
)

// outputFlags say where a command's result goes, and in what form.
type outputFlags struct {
	path   string
	format string
}

// register adds --out and --format. The first format is the default.
func (f *outputFlags) register(cmd *cobra.Command, formats ...string) {
	f.format = formats[0]
	cmd.Flags().StringVarP(&f.path, "out", "o", "", "write the result to this `file`; a name such as x.json picks the format")
	choiceFlag(cmd, &f.format, "format", "form of the result", formats...)
	cmd.Flags().Lookup("format").Annotations = map[string][]string{formatOfOut: nil}
}

// formatOfOut marks a --format that is the form of --out. That of batch is not.
const formatOfOut = "format of --out"

// formatsByExtension are the endings of file names that promise a format.
var formatsByExtension = map[string]string{
	".html": "html", ".htm": "html", ".json": "json", ".csv": "csv", ".svg": "svg", ".png": "png", ".pdf": "pdf",
}

// settleFormat takes the format from the name of --out, unless --format is given, and
// keeps binary formats off a terminal.
func settleFormat(cmd *cobra.Command) error {
	flag := cmd.Flags().Lookup("format")
	if flag == nil {
		return nil
	}
	if _, ok := flag.Annotations[formatOfOut]; !ok {
		return nil
	}
	c, out := consoleOf(cmd), cmd.Flag("out").Value.String()
	if named, ok := formatsByExtension[strings.ToLower(filepath.Ext(out))]; ok && !flag.Changed && flag.Value.Set(named) != nil {
		// This is about the command line and not the result, so it stays out of the result.
		cmd.PrintErr(c.message("warning", fmt.Sprintf("%s has no format %s, so %s will hold %s", cmd.Name(), named, input.Printable(out), flag.Value)))
	}
	if format := flag.Value.String(); (format == "png" || format == "pdf") && (out == "" || out == "-") && isTerminal(c.stdout) {
		return input.Invalidf("a terminal cannot show a %s file; name one, as in --out plot.%s", strings.ToUpper(format), format)
	}
	return nil
}

// replaces reports whether --out is the regular file at path, under any name.
func (f *outputFlags) replaces(path string) bool {
	out, errOut := os.Stat(f.path)
	in, errIn := os.Stat(path)
	return errOut == nil && errIn == nil && out.Mode().IsRegular() && os.SameFile(out, in)
}

func (f *outputFlags) toFile() bool { return f.path != "" && f.path != "-" }

// toFolder reports whether --out names a file that will stay, and not a stream such as /dev/stdout.
func (f *outputFlags) toFolder() bool { return f.toFile() && !isDevicePath(f.path) }

func isDevicePath(path string) bool {
	return strings.HasPrefix(path, "/dev/") && !strings.HasPrefix(path, "/dev/shm/") || strings.HasPrefix(path, "/proc/")
}

// write sends what fill writes to --out or standard output.
func (f *outputFlags) write(cmd *cobra.Command, fill func(io.Writer) error) error {
	if f.toFile() {
		if isDevicePath(f.path) {
			consoleOf(cmd).line.Close() // it may be the terminal
		}
		return atomicfile.Write(f.path, fill)
	}
	w := bufio.NewWriter(cmd.OutOrStdout())
	if err := fill(w); err != nil {
		return err
	}
	return w.Flush()
}

// writeResult writes a result as JSON if that was asked for, and else with render.
//
// Every warning of the run goes with it. The result's Warnings field is set to all of
// them before it is rendered, JSON gets a "warnings" key even if the result has no such
// field, and a text report that goes to a file ends with those that it does not show.
func writeResult[T any](cmd *cobra.Command, f *outputFlags, result T, render func(io.Writer, T) error) error {
	inJSON := shareWarnings(cmd, reflect.Indirect(reflect.ValueOf(&result)))
	warnings := consoleOf(cmd).warnings
	return f.write(cmd, func(w io.Writer) error {
		switch {
		case f.format == "json" && (inJSON || len(warnings) == 0):
			return encodeJSON(w, result)
		case f.format == "json":
			return encodeJSONWithWarnings(w, result, warnings)
		case f.format == "text" && !f.toFile():
			return render(report.Screen{Writer: w, Width: terminalWidth(consoleOf(cmd).stdout, usualWidth)}, result)
		case f.format != "text" || !f.toFolder():
			return render(w, result)
		}
		var text strings.Builder
		if err := render(&text, result); err != nil {
			return err
		}
		for _, warning := range warnings {
			if !strings.Contains(text.String(), warning) {
				fmt.Fprintln(&text, "warning:", warning)
			}
		}
		_, err := io.WriteString(w, text.String())
		return err
	})
}

func encodeJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// encodeJSONWithWarnings adds the key "warnings" to a result's object. A result that is
// not an object has no place for them.
func encodeJSONWithWarnings[T any](w io.Writer, result T, warnings []string) error {
	var object, extra strings.Builder
	if err := errors.Join(encodeJSON(&object, result), encodeJSON(&extra, map[string][]string{"warnings": warnings})); err != nil {
		return err
	}
	text := object.String()
	if open, isObject := strings.CutSuffix(text, "\n}\n"); isObject {
		text = open + "," + strings.TrimPrefix(extra.String(), "{")
	}
	_, err := io.WriteString(w, text)
	return err
}
