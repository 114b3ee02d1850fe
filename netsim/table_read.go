package netsim

import (
	"cmp"
	"fmt"
	"slices"

	"quorate/internal/read/input"
	"quorate/internal/read/tablefile"
	"quorate/quorum"
)

// ReadTable parses a partition table in CSV or JSON. The name is for messages.
//
// The estimate has the method, error and warnings that the file states. If it
// states no method that this package knows, that is [Given].
func ReadTable(name string, data []byte) (*Estimate, error) {
	text, err := input.Text(name, data)
	if err != nil {
		return nil, err
	}
	file, err := tablefile.Read(name, text)
	if err != nil {
		return nil, err
	}
	method := Method(file.Method)
	if !slices.Contains([]Method{Exact, Simulate, Sample, Replay}, method) {
		method = Given
	}
	e := &Estimate{
		Table:    file.Table,
		Method:   method,
		Summary:  cmp.Or(file.Summary, fmt.Sprintf("a given table of %d groups", len(file.Table.Groups))),
		Dropped:  file.Dropped,
		Margins:  file.Margins,
		Warnings: file.Warnings,
		Unseen:   file.Unseen,
	}
	e.Resolution = cmp.Or(file.Resolution, e.impliedResolution())
	return e, nil
}

// impliedResolution returns the resolution of a table whose file states none. A
// simulation has seen nothing briefer than its least likely group.
func (e *Estimate) impliedResolution() float64 {
	least := exactResolution(e.Dropped)
	if e.Method != Simulate || len(e.Table.Groups) == 0 {
		return least
	}
	return max(least, slices.MinFunc(e.Table.Groups, func(a, b quorum.Group) int { return cmp.Compare(a.P, b.P) }).P)
}
