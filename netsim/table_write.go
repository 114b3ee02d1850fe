package netsim

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"quorate/internal/read/input"
)

// WriteTable writes an estimate as CSV, which [ReadTable] reads back exactly.
// Comments carry the method and its error, and a sampled table has a third column
// for its margins.
func WriteTable(w io.Writer, e *Estimate) error {
	if err := e.Validate(); err != nil {
		return err
	}
	names := make([]string, len(e.Table.Servers))
	for i, name := range e.Table.Servers {
		names[i] = input.QuoteName(name)
	}
	// A bufio.Writer keeps its first error for Flush to return.
	out := bufio.NewWriter(w)
	_, _ = out.WriteString(tableHead(e, names))
	var row []byte
	for i, g := range e.Table.Groups {
		row = row[:0]
		for server := range g.Set.Members() {
			row = append(append(row, names[server]...), ' ')
		}
		row[len(row)-1] = ','
		row = strconv.AppendFloat(row, g.P, 'g', -1, 64)
		if e.Margins != nil {
			row = strconv.AppendFloat(append(row, ','), e.Margins[i], 'g', -1, 64)
		}
		row = append(row, '\n')
		_, _ = out.Write(row)
	}
	return out.Flush()
}

// tableHead returns the comments and the header.
func tableHead(e *Estimate, names []string) string {
	// A spreadsheet splits comments into cells too, and none may start a formula.
	formula := regexp.MustCompile(`([,;][ "]*)([-+=@])`)
	var head strings.Builder
	comment := func(key, text string) {
		if text != "" {
			fmt.Fprintf(&head, "# %s: %s\n", key, formula.ReplaceAllString(input.Printable(text), "$1'$2"))
		}
	}
	comment("method", string(e.Method))
	comment("summary", e.Summary)
	if e.Dropped > 0 || e.Method == Exact {
		comment("dropped", strconv.FormatFloat(e.Dropped, 'g', -1, 64))
	}
	if e.statedResolution() > 0 {
		comment("resolution", strconv.FormatFloat(e.Resolution, 'g', -1, 64))
	}
	if e.Unseen > 0 {
		comment("unseen", strconv.FormatFloat(e.Unseen, 'g', -1, 64))
	}
	for _, warning := range e.Warnings {
		comment("warning", warning)
	}
	comment("servers", strings.Join(names, " "))
	if e.Margins == nil {
		return head.String() + "group,probability\n"
	}
	comment("margin", "half the width of the 95% confidence interval")
	return head.String() + "group,probability,margin\n"
}

// statedResolution returns the resolution, or 0 where a reader can tell it without being told.
func (e *Estimate) statedResolution() float64 {
	if e.Resolution == e.impliedResolution() {
		return 0
	}
	return e.Resolution
}

// MarshalJSON returns the JSON form of an estimate, which [ReadTable] also reads.
func (e *Estimate) MarshalJSON() ([]byte, error) {
	if err := e.Validate(); err != nil {
		return nil, err
	}
	type group struct {
		Group       []string `json:"group"`
		Probability float64  `json:"probability"`
		Margin      *float64 `json:"margin,omitempty"`
	}
	groups := make([]group, len(e.Table.Groups))
	for i, g := range e.Table.Groups {
		groups[i] = group{Group: g.Set.Names(e.Table.Servers), Probability: g.P}
		if e.Margins != nil {
			groups[i].Margin = &e.Margins[i]
		}
	}
	return json.Marshal(struct {
		Method     Method   `json:"method"`
		Summary    string   `json:"summary,omitempty"`
		Dropped    float64  `json:"dropped"`
		Resolution float64  `json:"resolution,omitempty"`
		Unseen     float64  `json:"unseen,omitempty"`
		Warnings   []string `json:"warnings,omitempty"`
		Servers    []string `json:"servers"`
		Groups     []group  `json:"groups"`
	}{e.Method, e.Summary, e.Dropped, e.Resolution, e.Unseen, e.Warnings, e.Table.Servers, groups})
}
