package quorate

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"

	"quorate/export"
	"quorate/internal/cluster"
	"quorate/internal/read/input"
	"quorate/internal/read/sniff"
	"quorate/internal/read/workbook"
	"quorate/netsim"
	"quorate/quorum"
)

// An Input is a model, an outage log or a partition table. Exactly one is set.
type Input struct {
	Name     string // of the file, for messages
	Model    *netsim.Model
	Log      *netsim.Log
	Estimate *netsim.Estimate
	// Config is the cluster's configuration, if that is what was read. Model is then
	// made from it, with assumed figures.
	Config *export.Config
	// Warnings say what had to be assumed to read the file.
	Warnings []string
	// Files lists the paths of the files that were read to make the input: its own,
	// and those that it names, such as a model's topology.
	Files []string
}

// An InputError is a fault in a file or in an option, with the fields File, Line and
// Cause. [errors.As] finds it, and it matches [quorum.ErrInvalid].
type InputError = quorum.InputError

// LoadOptions say how to read an input. The zero value suits most files.
type LoadOptions struct {
	// Encoding is the code page of a file that is not Unicode, such as
	// "windows-1251" or "shift_jis". It is Windows-1252 if empty.
	Encoding string
	// Sheet names the sheet to read from an .xlsx workbook. It is needed only if several
	// have the header of a log or of a table.
	Sheet string
	// Log applies to outage logs. Any other input refuses these options, except
	// Epsilon, which it ignores.
	Log netsim.LogOptions
}

// Servers returns the names of the servers, in order.
func (in *Input) Servers() []string {
	switch {
	case in.Model != nil:
		return in.Model.Servers()
	case in.Log != nil:
		return in.Log.Servers()
	}
	return in.Estimate.Table.Servers
}

// Load reads a model, an outage log or a partition table, which it tells apart by
// their content. A log may be a monitoring system's export, and a log or a table may be
// an .xlsx workbook. A cluster's configuration or inventory gives a model with assumed
// figures, and warnings that say so.
func Load(path string, options LoadOptions) (*Input, error) {
	return LoadContext(context.Background(), path, options)
}

// LoadContext is like [Load], but returns the context's error as soon as it ends.
func LoadContext(ctx context.Context, path string, options LoadOptions) (*Input, error) {
	return awaitInput(ctx, func() (*Input, error) {
		f, err := input.Open(path)
		if err != nil {
			return nil, err
		}
		defer f.Close()
		in, err := readInput(ctx, path, f, options)
		if err != nil {
			return nil, err
		}
		in.Files = slices.Insert(in.Files, 0, path)
		return in, nil
	})
}

// Read is like [Load], for a stream. The name stands for its path: it appears in
// messages, and a model's topology file is looked for beside it.
func Read(name string, r io.Reader, options LoadOptions) (*Input, error) {
	return ReadContext(context.Background(), name, r, options)
}

// ReadContext is like [Read], but returns the context's error as soon as it ends. A
// call of r.Read that is blocked at that moment is left to finish in the background.
func ReadContext(ctx context.Context, name string, r io.Reader, options LoadOptions) (*Input, error) {
	return awaitInput(ctx, func() (*Input, error) { return readInput(ctx, name, r, options) })
}

// awaitInput stops waiting for read when ctx ends, since a read from a pipe or a
// terminal cannot be interrupted.
func awaitInput(ctx context.Context, read func() (*Input, error)) (*Input, error) {
	if ctx.Done() == nil {
		return read()
	}
	var in *Input
	done := make(chan error, 1)
	go func() {
		var err error
		in, err = read()
		done <- err
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case err := <-done:
		return in, err
	}
}

func readInput(ctx context.Context, name string, r io.Reader, options LoadOptions) (*Input, error) {
	data, err := input.ReadAllOrLog(ctx, name, r, func(head []byte) bool {
		kind, _ := sniff.Tell(name, head, len(options.Log.Columns) > 0)
		return kind == sniff.Log
	})
	if err != nil {
		return nil, err
	}
	in := &Input{Name: name}
	text, err := in.decode(ctx, data, options)
	if err != nil {
		return nil, err
	}
	if options.Encoding != "" || len(data) > largestKept {
		data = text
	}
	if err := in.parse(ctx, data, text, options.Log); err != nil {
		return nil, err
	}
	in.Files = append(in.Model.Files(), options.Log.Model.Files()...)
	return in, nil
}

// largestKept is the size above which decoding may overwrite a file's bytes, to save memory.
// No configuration is that large.
const largestKept = 8 << 20

// decode returns a file's text, or that of its sheet if it is a workbook.
func (in *Input) decode(ctx context.Context, data []byte, options LoadOptions) (text []byte, err error) {
	if workbook.Is(data) {
		if data, err = workbook.CSV(ctx, in.Name, data, options.Sheet, sniff.HasUsualHeader); err != nil {
			return nil, err
		}
	} else if options.Sheet != "" {
		return nil, input.Errorf(in.Name, 0, "LoadOptions.Sheet applies to an .xlsx workbook, and this is none")
	}
	decode := input.Decode
	if len(data) > largestKept {
		decode = input.DecodeInPlace
	}
	text, assumed, err := decode(in.Name, data, options.Encoding)
	if err == nil && len(bytes.TrimSpace(text)) == 0 {
		return nil, input.Errorf(in.Name, 1, "the file is empty")
	}
	if assumed {
		in.Warnings = []string{fmt.Sprintf("%s is not Unicode and was read as Windows-1252; if names look wrong, give LoadOptions.Encoding", in.Name)}
	}
	return text, err
}

// parse reads a text as the kind of input that it is. A configuration is read from data, the
// file's own bytes, so that an edited copy of it has the same encoding and line ends.
func (in *Input) parse(ctx context.Context, data, text []byte, options netsim.LogOptions) error {
	const configuration sniff.Kind = "cluster's configuration or inventory"
	kind, err := sniff.Tell(in.Name, text, len(options.Columns) > 0)
	if in.isCluster(kind, text) {
		kind, err = configuration, nil
	}
	if err != nil {
		return err
	}
	if option := logOnlyOption(options); option != "" && kind != sniff.Log {
		return input.Errorf(in.Name, 0, "%s applies to an outage log, and this is a %s", option, kind)
	}
	switch kind {
	case sniff.Model:
		in.Model, err = netsim.ReadModel(in.Name, text)
	case sniff.Log:
		in.Log, err = netsim.ReadLogContext(ctx, in.Name, text, options)
	case sniff.Table:
		in.Estimate, err = netsim.ReadTable(in.Name, text)
	case configuration:
		var c *cluster.Cluster
		if c, err = cluster.Read(in.Name, data); err == nil {
			in.Config, in.Warnings = c.Config, append(in.Warnings, c.Assumptions()...)
			in.Model, err = c.Model()
		}
	}
	return err
}

// isCluster reports whether a text is a configuration or an inventory, though it seems to be
// of the given kind. The notes in a log or a model may quote one.
func (in *Input) isCluster(kind sniff.Kind, text []byte) bool {
	if kind != sniff.Model && sniff.HasUsualHeader(text) || kind == sniff.Log && sniff.HasRecords(text) || cluster.Recognize(text) == "" {
		return false
	}
	_, err := netsim.ReadModel(in.Name, text)
	return err != nil
}

// logOnlyOption returns the name of the first option that is set and applies only to
// logs, or "" if there is none.
func logOnlyOption(o netsim.LogOptions) string {
	for _, option := range [...]struct {
		name string
		set  bool
	}{
		{"LogOptions.Columns", len(o.Columns) > 0}, {"LogOptions.Where", len(o.Where) > 0},
		{"LogOptions.From", o.From != ""}, {"LogOptions.Until", o.Until != ""},
		{"LogOptions.Servers", o.Servers != nil}, {"LogOptions.Top", o.Top != 0}, {"LogOptions.Model", o.Model != nil},
	} {
		if option.set {
			return option.name
		}
	}
	return ""
}
