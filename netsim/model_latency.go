package netsim

import "path/filepath"

// Latency holds the round trips between a model's sites.
type Latency struct {
	// File is the path of the matrix.
	File string
}

// readLatency reads the key latency, after all else.
func (r *reader) readLatency() error {
	n := r.sections["latency"]
	if n == nil {
		return nil
	}
	path, err := n.Text()
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(r.file), path)
	}
	r.Latency = &Latency{File: path}
	return err
}
