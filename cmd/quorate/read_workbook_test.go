package main

import (
	"archive/zip"
	"bytes"
	"math"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"

	"quorate/internal/testkit"
)

// A sheet is a name and the rows under it.
type sheet struct {
	name string
	rows [][]any
}

func workbookFile(t *testing.T, sheets ...sheet) string {
	t.Helper()
	check := func(err error) {
		if err != nil {
			t.Fatal(err)
		}
	}
	book := excelize.NewFile()
	defer book.Close()
	for _, s := range sheets {
		_, err := book.NewSheet(s.name)
		check(err)
		for i, row := range s.rows {
			cell, _ := excelize.CoordinatesToCellName(1, i+1)
			check(book.SetSheetRow(s.name, cell, &row))
		}
	}
	data, err := book.WriteToBuffer()
	check(err)
	return testkit.File(t, "book.xlsx", data.String())
}

func TestWorkbooksAreInputs(t *testing.T) {
	at := func(minute int) time.Time { return time.Date(2025, 3, 1, 0, minute, 0, 0, time.UTC) }
	notes := sheet{"Notes", [][]any{{"Kept by", "operations"}}}
	log := sheet{"March", [][]any{{"Outages"}, {}, {"Host", "Start", "End"}, {"db1", at(60), at(120)}, {"db2", at(90), at(180)}, {"db3", at(360), at(390)}}}
	readLog(t, workbookFile(t, notes, log), storyWindow...).checkDowntime(t, 10, storyHours)

	table := sheet{"Table", [][]any{{"group", "probability"}, {"a", 0.75}}}
	both := workbookFile(t, log, table)
	refuse(t, "choose it with --sheet", "partitions", both)
	readLog(t, both, "--sheet", "table").checkDowntime(t, 4, map[string]float64{"a": 1})
	refuse(t, "--sheet applies to an .xlsx workbook", "partitions", logFile("truth.csv"), "--sheet", "March")

	log.rows[4][2] = "soon"
	refuse(t, `book.xlsx:5: the time "soon"`, "partitions", workbookFile(t, log))

	links := workbookFile(t, notes, sheet{"Links", [][]any{{"source", "target", "availability"}, {"db1", "db2", 0.5}, {"db2", "db3", 0.5}}})
	if got := availabilityOf(t, modelOver(t, links), "--votes", "1,1,1"); math.Abs(got-0.75) > 1e-12 {
		t.Errorf("availability %v, want 0.75", got)
	}
}

func TestAZipBombIsNoWorkbook(t *testing.T) {
	var bomb bytes.Buffer
	archive := zip.NewWriter(&bomb)
	for _, name := range []string{"xl/workbook.xml", "xl/worksheets/sheet1.xml"} {
		w, err := archive.Create(name)
		if err == nil {
			_, err = w.Write(make([]byte, 5<<20))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	refuse(t, "times its size, and the limit is 100", "partitions", testkit.File(t, "bomb.xlsx", bomb.String()))
}
