package batch

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io"

	"quorate"
	"quorate/internal/read/input"
	"quorate/netsim"
)

// A source is where the input of some runs comes from: a file or the generator.
type source struct {
	name     string // the same from whatever folder the plan is run
	file     *file
	generate *Generator
}

// A file is an input that a plan names.
type file struct {
	path, plan string
	options    *fileOptions
}

// fileOptions are the flags of solve that say how to read a file.
type fileOptions struct {
	Encoding  string              `json:"encoding"`
	Columns   map[string]string   `json:"columns"`
	Where     map[string][]string `json:"where"`
	From      string              `json:"from"`
	Until     string              `json:"until"`
	TimeZone  string              `json:"time_zone"`
	DateOrder string              `json:"date_order"`
	Servers   []string            `json:"servers"`
	Top       int                 `json:"top"`
	Model     string              `json:"model"`
	Epsilon   *float64            `json:"epsilon"`
}

// load returns the input, and the digest of all the bytes that it was read from.
func (s source) load() (in *quorate.Input, digest string, err error) {
	hash := sha256.New()
	if s.generate != nil {
		in, err = s.loadGenerated(hash)
	} else {
		in, err = s.file.load(hash)
	}
	if err != nil {
		return nil, "", err
	}
	return in, fmt.Sprintf("sha256:%x", hash.Sum(nil)), nil
}

func (s source) loadGenerated(hash io.Writer) (*quorate.Input, error) {
	data, err := netsim.Generate(s.generate.recipe())
	if err != nil {
		return nil, err
	}
	return quorate.Read(s.name, io.TeeReader(bytes.NewReader(data), hash), quorate.LoadOptions{})
}

func (f *file) load(hash io.Writer) (*quorate.Input, error) {
	o := f.options
	options := quorate.LoadOptions{Encoding: o.Encoding, Log: netsim.LogOptions{
		Columns: o.Columns, Where: o.Where, From: o.From, Until: o.Until, TimeZone: o.TimeZone, DateOrder: o.DateOrder,
		Servers: o.Servers, Top: o.Top, Epsilon: o.Epsilon,
	}}
	if o.Model != "" {
		network, err := loadHashed(beside(f.plan, o.Model), quorate.LoadOptions{Encoding: o.Encoding}, hash)
		if err != nil {
			return nil, err
		}
		if options.Log.Model = network.Model; network.Model == nil {
			return nil, input.Errorf(network.Name, 0, `"model" must name a model`)
		}
	}
	return loadHashed(f.path, options, hash)
}

// loadHashed is like [quorate.Load], and writes to hash the file and those that a model
// draws on, such as its topology.
func loadHashed(path string, options quorate.LoadOptions, hash io.Writer) (*quorate.Input, error) {
	data, err := input.ReadFile(path)
	if err != nil {
		return nil, err
	}
	in, err := quorate.Read(path, io.TeeReader(bytes.NewReader(data), hash), options)
	if err != nil {
		return nil, err
	}
	for _, path := range in.Model.Files() {
		if data, err = input.ReadFile(path); err != nil {
			return nil, err
		}
		if _, err = hash.Write(data); err != nil {
			return nil, err
		}
	}
	return in, nil
}
