package tablefile

import (
	"slices"
	"strings"

	"quorate/internal/read/input"
)

// IsCSV reports whether a text has the header of a partition table.
func IsCSV(text string) bool { return input.OpenCSV("", text, isHeader) != nil }

// columns holds the places of a table's columns, or -1.
type columns struct {
	group, probability, margin int
}

func findColumns(header []string) columns {
	find := func(names ...string) int {
		return slices.IndexFunc(header, func(cell string) bool { return slices.Contains(names, input.Fold(cell)) })
	}
	return columns{
		group:       find("group", "groups", "partition"),
		probability: find("probability", "probabilities", "prob", "p", "pg"),
		margin:      find("margin"),
	}
}

func isHeader(cells []string) bool {
	c := findColumns(cells)
	return c.group >= 0 && c.probability >= 0
}

func (b *builder) readCSV(text string) error {
	csv := input.OpenCSV(b.name, text, isHeader)
	if csv == nil {
		return input.Errorf(b.name, 1, "a partition table needs the header group,probability")
	}
	at := findColumns(csv.Header)
	if slices.ContainsFunc(csv.Header[at.probability+1:], func(cell string) bool { return strings.EqualFold(cell, csv.Header[at.probability]) }) {
		return input.Errorf(b.name, csv.HeaderLine, "the column %q is repeated", csv.Header[at.probability])
	}
	// A percent sign in the header, as in "Probability (%)", stands for every row.
	figure := func(r input.Row, column int) string {
		if column < 0 || r.Cells[column] == "" {
			return ""
		}
		if strings.Contains(csv.Header[column], "%") {
			return strings.TrimSuffix(r.Cells[column], "%") + "%"
		}
		return r.Cells[column]
	}
	if err := b.readComments(csv); err != nil {
		return err
	}
	var names []string
	for r, err := range csv.Rows() {
		if err != nil {
			return err
		}
		group := r.Cells[at.group]
		if strings.Contains(group, ",") && !strings.ContainsAny(group, `'"`) {
			return input.Errorf(b.name, r.Line, "the group %.60q has a comma; part names by spaces, and put odd ones in single quotes", group)
		}
		if names, err = input.AppendNames(names[:0], group); err != nil {
			return input.Errorf(b.name, r.Line, "%w", err)
		}
		if err := b.add(r.Line, names, figure(r, at.probability), figure(r, at.margin)); err != nil {
			return err
		}
	}
	return b.readComments(csv)
}

// readComments takes what it knows from the comments that have been passed.
func (b *builder) readComments(csv *input.CSV) error {
	for _, comment := range csv.Comments {
		key, value, found := strings.Cut(comment.Text, ":")
		if !found {
			continue
		}
		key, value = input.Fold(key), strings.TrimSpace(value)
		if key != "servers" {
			if err := b.note(comment.Line, key, value); err != nil {
				return err
			}
			continue
		}
		names, err := input.AppendNames(nil, value)
		if err != nil {
			return input.Errorf(b.name, comment.Line, "%w", err)
		}
		if err := b.declare(comment.Line, names); err != nil {
			return err
		}
	}
	csv.Comments = nil
	return nil
}

// note keeps a statement about the table, if its key is known.
func (b *builder) note(line int, key, value string) (err error) {
	switch key {
	case "method":
		b.Method = strings.ToLower(input.Printable(value))
	case "summary":
		b.Summary = input.Printable(value)
	case "warning":
		b.Warnings = append(b.Warnings, input.Printable(value))
	case "dropped":
		b.Dropped, err = b.fraction(line, "dropped probability", value)
	case "resolution":
		b.Resolution, err = b.optionalFraction(line, key, value)
	case "unseen":
		b.Unseen, err = b.optionalFraction(line, key, value)
	}
	return err
}

// optionalFraction is for a key that may also start a remark of the user's own, as in
// "# resolution: one minute". A value that is no number is then passed over.
func (b *builder) optionalFraction(line int, what, text string) (float64, error) {
	if _, ok := input.Number(text); !ok {
		return 0, nil
	}
	return b.fraction(line, what, text)
}
