package netsim

import (
	"path/filepath"

	"quorate/internal/read/input"
	"quorate/internal/read/rttfile"
)

// Latency holds the round trips between a model's sites.
type Latency struct {
	// File is the path of the matrix.
	File string

	matrix *rttfile.Matrix
}

// readLatency reads the key latency. It runs after all else, and checks that the matrix
// has a figure for every two servers.
func (r *reader) readLatency() error {
	n := r.sections["latency"]
	if n == nil {
		return nil
	}
	path, err := n.Text()
	if err != nil {
		return n.Errorf("latency must be the path of a CSV matrix of round trips; a single link takes rtt")
	}
	if !filepath.IsAbs(path) {
		path = filepath.Join(filepath.Dir(r.file), path)
	}
	data, err := input.ReadFile(path)
	if err != nil {
		return n.Errorf("%w", err)
	}
	matrix, err := rttfile.Read(path, data)
	if err != nil {
		return err
	}
	r.Latency = &Latency{path, matrix}

	rows, servers := r.Latency.rows(r.Graph()), r.OfKind(Server)
	for i, id := range servers {
		if _, ok := rows[id]; !ok {
			return r.missingRow(id)
		}
		for _, earlier := range servers[:i] {
			if err := matrix.Require(rows[id], rows[earlier]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *reader) missingRow(server ID) error {
	matrix, name := r.Latency.matrix, r.Components[server].Name
	if site, ok := r.SiteOf(server); ok {
		name = r.Components[site].Name
		return matrix.Errorf("the matrix lacks the site %q%s", name, input.Suggest(name, matrix.Sites))
	}
	return matrix.Errorf("the matrix names neither the server %q, nor a domain that it is in, nor the router that it attaches to%s",
		name, input.Suggest(name, matrix.Sites))
}

// rows returns the site of the matrix that each server and router is at, if any.
func (l *Latency) rows(g *Graph) map[ID]int {
	return locate(g, func(c Component) (int, bool) { return l.matrix.Index(c.Name) })
}
