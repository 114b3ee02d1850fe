package quorate

import (
	"io"

	"quorate/internal/input"
	"quorate/netsim"
)

// An Input is a model, an outage log or a partition table. Exactly one is set.
type Input struct {
	Name     string // of the file, for messages
	Model    *netsim.Model
	Estimate *netsim.Estimate
}

// LoadOptions say how to read an input. The zero value suits most files.
type LoadOptions struct{}

// Servers returns the names of the servers, in order.
func (in *Input) Servers() []string {
	if in.Model != nil {
		return in.Model.Servers()
	}
	return in.Estimate.Table.Servers
}

// Load reads a file.
func Load(path string, options LoadOptions) (*Input, error) {
	data, err := input.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return parse(path, data, options)
}

// Read is like [Load], for a stream.
func Read(name string, r io.Reader, options LoadOptions) (*Input, error) {
	data, err := input.ReadAll(name, r)
	if err != nil {
		return nil, err
	}
	return parse(name, data, options)
}

func parse(name string, data []byte, _ LoadOptions) (*Input, error) {
	estimate, err := netsim.ReadTable(name, data)
	if err != nil {
		return nil, err
	}
	return &Input{Name: name, Estimate: estimate}, nil
}
