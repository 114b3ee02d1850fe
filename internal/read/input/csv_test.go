package input

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"testing"
)

func startsWithA(cells []string) bool { return cells[0] == "a" }

func readRows(text string) (string, error) {
	var got strings.Builder
	c := OpenCSV("f", text, startsWithA)
	for row, err := range c.Rows() {
		if err != nil {
			return "", err
		}
		fmt.Fprintf(&got, "%d%q", row.Line, row.Cells)
	}
	for _, comment := range c.Comments {
		fmt.Fprintf(&got, " %d#%s", comment.Line, comment.Text)
	}
	return got.String(), nil
}

func TestCSV(t *testing.T) {
	for text, want := range map[string]string{
		"a,b\n1,2":                            `2["1" "2"]`,
		"sep=;\nTitle, 2024\n\na;b\n;\n1,5;2": `6["1,5" "2"]`,
		"a\tb\t\n \"x\"\"y\" \t\u00a02\t\n":   `2["x\"y" "2"]`,
		"a|b\n1\na|b\n3|4\n":                  `2["1" ""]4["3" "4"]`,
		"a,b\n\"1\n2\",3\n4,5\n":              `2["1\n2" "3"]4["4" "5"]`,
		"a,b\n\"x y\" z,5\" disk\n":           `2["\"x y\" z" "5\" disk"]`,
		"# one,,\n\"# t,wo\",\na,b\n#3\n":     ` 1#one 2#t,wo 4#3`,
		"\"an odd title\na,b\n1,2\n":          `3["1" "2"]`,
	} {
		if got, err := readRows(text); got != want || err != nil {
			t.Errorf("%q gives %s, %v, want %s", text, got, err, want)
		}
	}
}

func TestBadCSV(t *testing.T) {
	for text, cause := range map[string]string{
		"a,b\nx,0,5\n":                            "f:2: the row has 3 cells and the header only 2",
		"a,b\n1,2\n\"3,4\n5,6\n":                  "f:3: a double quote is opened",
		"a,b\n\"3,4\n\"5\",6\n":                   "f:2: a double quote is opened",
		"a,b\n" + strings.Repeat(",", MaxColumns): "f:2: the row has over",
	} {
		_, err := readRows(text)
		wantInvalid(t, err, cause)
	}
}

// FuzzCSV reads what encoding/csv writes.
func FuzzCSV(f *testing.F) {
	f.Add(`x "y", z`, "1\n2")
	f.Fuzz(func(t *testing.T, second, third string) {
		_, _ = readRows("a,b\n" + second) // any text at all must end without a panic

		var text strings.Builder
		want := []string{"first", strings.TrimFunc(second, isPadding), strings.TrimFunc(third, isPadding)}
		if err := csv.NewWriter(&text).WriteAll([][]string{{"a", "b", "c"}, want}); err != nil {
			t.Fatal(err)
		}
		rows := 0
		for row, err := range OpenCSV("f", text.String(), startsWithA).Rows() {
			if rows++; err != nil || !slices.Equal(row.Cells, want) {
				t.Fatalf("read %q, %v, want %q", row.Cells, err, want)
			}
		}
		if rows != 1 {
			t.Fatalf("read %d rows", rows)
		}
	})
}
