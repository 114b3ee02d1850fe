// Package workbook turns the sheets of an .xlsx file into CSV, which the other readers take.
//
// A cell gives its value and not what a format shows of it: a date keeps the seconds that
// its format hides, and a number all its digits.
package workbook

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"quorate/internal/read/input"
)

// The limits on a workbook. Sheets of real data pack to a tenth or so of their size.
const (
	MaxUnpacked = 256 << 20 // bytes, of all its parts together
	MaxRatio    = 100       // of its unpacked size to its own, once that is over smallSize
	MaxCells    = 50_000_000
	smallSize   = 8 << 20
	maxParts    = 10_000
	maxStyles   = 16 << 20 // bytes, for each part but the sheets and their strings
)

// Is reports whether data is a zip archive with a workbook in it.
func Is(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) && bytes.Contains(data, []byte("xl/workbook.xml"))
}

// CSV returns one sheet as CSV, with each row on the line of its number. It is the named
// sheet. If no name is given it is the one visible sheet that usable accepts, or the first
// that has content if it accepts none.
func CSV(ctx context.Context, name string, data []byte, sheet string, usable func(csv []byte) bool) (csv []byte, err error) {
	if err := checkSize(name, data); err != nil {
		return nil, err
	}
	defer func() {
		if cause := recover(); cause != nil { // the library indexes by numbers from the file
			csv, err = nil, damaged(name, cause)
		}
	}()
	// With both limits the same, the library makes no temporary files.
	f, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{UnzipSizeLimit: MaxUnpacked, UnzipXMLSizeLimit: MaxUnpacked})
	if err != nil {
		return nil, damaged(name, err)
	}
	defer f.Close()
	b := &book{File: f, ctx: ctx, name: name}
	if err := b.showValues(); err != nil {
		return nil, damaged(name, err)
	}
	if sheet == "" {
		return b.choose(usable)
	}
	sheets := f.GetSheetList()
	if i := slices.IndexFunc(sheets, func(s string) bool { return strings.EqualFold(s, sheet) }); i >= 0 {
		return b.convert(sheets[i])
	}
	return nil, input.Errorf(name, 0, "the workbook has no sheet %q, only %s", sheet, input.List(sheets))
}

func damaged(name string, cause any) error {
	return input.Errorf(name, 0, "the workbook is damaged: %.200s", input.Printable(fmt.Sprint(cause)))
}

// checkSize refuses a zip bomb by the sizes that its directory states, before anything is
// unpacked. The zip reader fails on a part that is longer than stated.
func checkSize(name string, data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return damaged(name, err)
	}
	if len(archive.File) > maxParts {
		return input.Errorf(name, 0, "the workbook has over %d parts", maxParts)
	}
	var total uint64
	for _, part := range archive.File {
		size, path := min(part.UncompressedSize64, MaxUnpacked+1), strings.ToLower(part.Name)
		isParsedWhole := strings.Contains(path, "styles") || strings.Contains(path, "workbook") || strings.Contains(path, "theme")
		if total += size; total > MaxUnpacked || isParsedWhole && size > maxStyles {
			return input.Errorf(name, 0, "the workbook unpacks to over the limit of %d MB, or its styles to over %d MB; save the sheet as CSV", MaxUnpacked>>20, maxStyles>>20)
		}
	}
	if total > smallSize && total > MaxRatio*uint64(len(data)) {
		return input.Errorf(name, 0, "the workbook unpacks to %d times its size, and the limit is %d; save the sheet as CSV", total/uint64(len(data)), MaxRatio)
	}
	return nil
}

// A book is a workbook that is being read.
type book struct {
	*excelize.File
	ctx   context.Context
	name  string
	cells int
}

func (b *book) choose(usable func([]byte) bool) ([]byte, error) {
	var first, chosen []byte
	var names []string
	for _, sheet := range b.GetSheetList() {
		if visible, _ := b.GetSheetVisible(sheet); !visible {
			continue
		}
		csv, err := b.convert(sheet)
		switch {
		case err != nil:
			return nil, err
		case len(bytes.TrimSpace(csv)) == 0:
		case usable(csv):
			chosen, names = csv, append(names, sheet)
		case first == nil:
			first = csv
		}
	}
	switch {
	case len(names) > 1:
		return nil, input.Errorf(b.name, 0, "each of the sheets %s could be meant; choose one with LoadOptions.Sheet, or save it as CSV", input.List(names))
	case chosen != nil:
		return chosen, nil
	}
	return first, nil
}

func (b *book) convert(sheet string) ([]byte, error) {
	rows, err := b.Rows(sheet)
	if err != nil {
		return nil, damaged(b.name, err)
	}
	defer rows.Close()
	merges := b.mergesOf(sheet)
	var csv []byte
	for number := 1; rows.Next(); number++ {
		cells, err := rows.Columns()
		if err != nil {
			return nil, damaged(b.name, err)
		}
		cells = merges.fill(number, cells)
		b.cells += 1 + len(cells)
		for i, cell := range cells {
			// One long shared string may stand in any number of cells.
			if b.cells > MaxCells || len(csv) > MaxUnpacked {
				return nil, input.Errorf(b.name, number, "the workbook has over %d cells, or over %d MB of text", MaxCells, MaxUnpacked>>20)
			}
			if i > 0 {
				csv = append(csv, ',')
			}
			csv = appendCell(csv, cell)
		}
		if csv = append(csv, '\n'); b.ctx.Err() != nil {
			return nil, b.ctx.Err()
		}
	}
	if err := rows.Error(); err != nil {
		return nil, damaged(b.name, err)
	}
	return csv, nil
}

var oneLine = strings.NewReplacer("\r\n", ", ", "\n", ", ", "\r", ", ", `"`, `""`)

// appendCell writes a cell on one line. Lines within a cell are most often a list.
func appendCell(csv []byte, cell string) []byte {
	if !strings.ContainsAny(cell, ",;|\t\"\r\n") {
		return append(csv, cell...)
	}
	return append(append(append(csv, '"'), oneLine.Replace(strings.TrimSpace(cell))...), '"')
}
