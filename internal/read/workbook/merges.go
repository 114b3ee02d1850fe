package workbook

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"
)

// merges repeats the value of cells that are merged down a column, as the times of an
// outage of several servers may be. The file has the value in the first row only.
type merges struct {
	waiting []merge       // by first row
	open    map[int]merge // by column
}

type merge struct {
	column, first, last int
	value               string
}

var mergedRange = regexp.MustCompile(`mergeCell ref="([A-Z]+\d+):([A-Z]+\d+)"`)

// mergesOf reads the ranges from the sheet's XML. The library's own call for them would
// build the whole sheet in memory.
func mergesOf(content []byte) *merges {
	m := &merges{open: map[int]merge{}}
	at := bytes.Index(content, []byte("mergeCells"))
	if at < 0 {
		return m
	}
	for _, match := range mergedRange.FindAllSubmatch(content[at:], -1) {
		column, first, err := excelize.CellNameToCoordinates(string(match[1]))
		if _, last, _ := excelize.CellNameToCoordinates(string(match[2])); err == nil && last > first {
			m.waiting = append(m.waiting, merge{column: column - 1, first: first, last: last})
		}
	}
	slices.SortFunc(m.waiting, func(a, b merge) int { return cmp.Compare(a.first, b.first) })
	return m
}

// fill returns the cells of a row with the values of the merged cells above.
func (m *merges) fill(row int, cells []string) []string {
	for column, above := range m.open {
		if above.last < row {
			delete(m.open, column)
			continue
		}
		cells = append(cells, make([]string, max(column+1-len(cells), 0))...)
		cells[column] = above.value
	}
	for ; len(m.waiting) > 0 && m.waiting[0].first <= row; m.waiting = m.waiting[1:] {
		if next := m.waiting[0]; next.column < len(cells) {
			next.value = cells[next.column]
			m.open[next.column] = next
		}
	}
	return cells
}

func (b *book) part(name string) []byte {
	content, _ := b.Pkg.Load(name)
	data, _ := content.([]byte)
	return data
}

// pathOf returns the name of the part that holds a sheet, or "".
func (b *book) pathOf(sheet string) string {
	var relations struct {
		Relationship []struct {
			ID     string `xml:"Id,attr"`
			Target string `xml:",attr"`
		}
	}
	_ = xml.Unmarshal(b.part("xl/_rels/workbook.xml.rels"), &relations) // without them, the library finds no sheet either
	for _, s := range b.WorkBook.Sheets.Sheet {
		for _, r := range relations.Relationship {
			if s.Name != sheet || s.ID != r.ID {
				continue
			}
			if absolute, found := strings.CutPrefix(r.Target, "/"); found {
				return absolute
			}
			return path.Join("xl", r.Target)
		}
	}
	return ""
}
