package main

import (
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"

	"quorate/internal/atomicfile"
)

// A table is rows of cells, of which the first is the header.
type table [][]string

func (t table) markdown() string {
	var b strings.Builder
	for i, row := range t {
		b.WriteString("| " + strings.Join(row, " | ") + " |\n")
		if i == 0 {
			b.WriteString("|" + strings.Repeat("--:|", len(row)) + "\n")
		}
	}
	return b.String()
}

// fillPage puts each table between the comments that mark its place in a page.
func fillPage(path string, tables map[string]table) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	page := string(data)
	for name, t := range tables {
		begin, end := "<!-- table: "+name+" -->\n", "<!-- end -->"
		before, rest, _ := strings.Cut(page, begin)
		_, after, found := strings.Cut(rest, end)
		if !found {
			return fmt.Errorf("%s has no place for the table %q", path, name)
		}
		page = before + begin + "\n" + t.markdown() + "\n" + end + after
	}
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, page)
		return err
	})
}

// machine says what the times were measured on.
func machine() table {
	processor := runtime.GOARCH
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it
	if m := regexp.MustCompile(`model name\s*: (.*)`).FindSubmatch(info); m != nil {
		processor = string(m[1])
	}
	return table{
		{"Processor", "Runs at once", "System", "Compiler"},
		{processor, strconv.Itoa(runtime.GOMAXPROCS(0)), runtime.GOOS, runtime.Version()},
	}
}
