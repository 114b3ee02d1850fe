package workbook

import (
	"archive/zip"
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"quorate/quorum"
)

const (
	mainSpace = `xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
	relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	// The styles are: none, a date without its time, d.m.yy h:mm, h:mm, 0%, and 0.0 "days".
	styles = `<styleSheet ` + mainSpace + `><numFmts><numFmt numFmtId="164" formatCode="d\.m\.yy\ h:mm"/>` +
		`<numFmt numFmtId="165" formatCode="0.0 &quot;days&quot;"/></numFmts>` +
		`<fonts><font/></fonts><fills><fill/></fills><borders><border/></borders><cellXfs>` +
		`<xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="20"/><xf numFmtId="9"/><xf numFmtId="165"/></cellXfs></styleSheet>`
)

// parts returns the parts of a workbook, written by hand so that the library does not
// check itself. Its sheets are called S1, S2 and so on.
func parts(sheets ...string) map[string]string {
	relation := func(id, kind, target string) string {
		return fmt.Sprintf(`<Relationship Id="%s" Type="%s/%s" Target="%s"/>`, id, relations, kind, target)
	}
	all := map[string]string{
		"[Content_Types].xml":  `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>`,
		"xl/styles.xml":        styles,
		"xl/sharedStrings.xml": `<sst ` + mainSpace + `><si><t>server</t></si><si><r><t>db</t></r><r><t>1</t></r></si></sst>`,
	}
	var listed, related string
	for i, sheet := range sheets {
		id := fmt.Sprint(i + 1)
		listed += `<sheet name="S` + id + `" sheetId="` + id + `" r:id="r` + id + `"/>`
		related += relation("r"+id, "worksheet", "worksheets/sheet"+id+".xml")
		all["xl/worksheets/sheet"+id+".xml"] = `<worksheet ` + mainSpace + `>` + sheet + `</worksheet>`
	}
	const list = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">%s</Relationships>`
	all["_rels/.rels"] = fmt.Sprintf(list, relation("r", "officeDocument", "xl/workbook.xml"))
	all["xl/_rels/workbook.xml.rels"] = fmt.Sprintf(list, related)
	all["xl/workbook.xml"] = `<workbook ` + mainSpace + ` xmlns:r="` + relations + `"><workbookPr/><sheets>` + listed + `</sheets></workbook>`
	return all
}

func pack(tb testing.TB, parts map[string]string) []byte {
	tb.Helper()
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		w, err := archive.Create(name)
		if err == nil {
			_, err = w.Write([]byte(parts[name]))
		}
		if err != nil {
			tb.Fatal(err)
		}
	}
	if err := archive.Close(); err != nil {
		tb.Fatal(err)
	}
	return data.Bytes()
}

func isLog(csv []byte) bool { return bytes.HasPrefix(csv, []byte("server")) }

func oneRow(cells string) string { return `<sheetData><row r="1">` + cells + `</row></sheetData>` }

func inline(text string) string { return `<c t="inlineStr"><is><t>` + text + `</t></is></c>` }

const mergedSheet = `<sheetData><row r="2"><c r="A2" t="s"><v>1</v></c><c r="C2"><v>7</v></c></row><row r="3"><c r="A3"><v>8</v></c></row>` +
	`<row r="4"><c r="A4"><v>9</v></c></row></sheetData><mergeCells count="1"><mergeCell ref="C2:C3"/></mergeCells>`

func TestACellGivesItsValue(t *testing.T) {
	for sheet, want := range map[string]string{
		oneRow(`<c t="s"><v>0</v></c><c t="s"><v>1</v></c>`):                "server,db1\n",
		oneRow(`<c s="1"><v>45717.0625</v></c>`):                            "2025-03-01 01:30:00\n",
		oneRow(`<c s="2"><v>45717.042013888888</v></c>`):                    "2025-03-01 01:00:30\n",
		oneRow(`<c s="2"><v>45717.083333333328</v></c>`):                    "2025-03-01 02:00:00\n",
		oneRow(`<c s="3"><v>1.0833333333333333</v></c>`):                    "26:00:00\n",
		oneRow(`<c s="4"><v>0.831912345</v></c>`):                           "83.1912345000000%\n",
		oneRow(`<c s="5"><v>1.25</v></c><c><v>1.23456789012E-9</v></c>`):    "1.25,1.23456789012E-09\n",
		oneRow(`<c><f>1+1</f><v>2</v></c><c t="b"><v>1</v></c>`):            "2,TRUE\n",
		oneRow(`<c t="e"><v>#N/A</v></c>` + inline("a\nb") + inline(`"c"`)): `#N/A,"a, b","""c"""` + "\n",
		mergedSheet: "\ndb1,,7\n8,,7\n9\n",
	} {
		if got, err := CSV(t.Context(), "book", pack(t, parts(sheet)), "", isLog); string(got) != want {
			t.Errorf("%s gives %q, %v, want %q", sheet, got, err, want)
		}
	}
}

func TestDatesThatCountFrom1904(t *testing.T) {
	book := parts(oneRow(`<c s="1"><v>44255.5</v></c>`))
	book["xl/workbook.xml"] = strings.Replace(book["xl/workbook.xml"], "<workbookPr", `<workbookPr date1904="1"`, 1)
	if got, err := CSV(t.Context(), "book", pack(t, book), "", isLog); string(got) != "2025-03-01 12:00:00\n" {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestChoiceOfSheet(t *testing.T) {
	notes, first, second, empty := oneRow(inline("notes")), oneRow(inline("server 1")), oneRow(inline("server 2")), "<sheetData/>"
	for _, c := range []struct {
		sheets       []string
		chosen, want string
	}{
		{[]string{notes, first, notes}, "", "server 1"},
		{[]string{empty, notes}, "", "notes"},
		{[]string{first, second}, "s2", "server 2"},
		{[]string{first, notes, second}, "", `each of the sheets "S1", "S3" could be meant`},
		{[]string{notes, notes}, "", `each of the sheets "S1", "S2" could be meant`},
		{[]string{first}, "S9", `no sheet "S9", only "S1"`},
	} {
		got, err := CSV(t.Context(), "book", pack(t, parts(c.sheets...)), c.chosen, isLog)
		if said := fmt.Sprint(string(got), err); !strings.Contains(said, c.want) {
			t.Errorf("got %q, want %q", said, c.want)
		}
	}
}

// withStatedSize changes the size that the directory of an archive gives for its last part.
func withStatedSize(data []byte, size uint32) []byte {
	const unpackedSizeAt = 24
	data = slices.Clone(data)
	binary.LittleEndian.PutUint32(data[bytes.LastIndex(data, []byte("PK\x01\x02"))+unpackedSizeAt:], size)
	return data
}

// A bomb is refused by what its directory states, or as soon as a part exceeds that.
func TestBombsAreRefusedUnopened(t *testing.T) {
	bomb := pack(t, parts(strings.Repeat(" ", smallSize)))
	for cause, data := range map[string][]byte{
		"times its size, and the limit is 100": bomb,
		"over the limit of 256 MB":             withStatedSize(bomb, 4<<30-2),
		"the workbook is damaged":              withStatedSize(bomb, 100),
	} {
		var err error
		allocations := testing.AllocsPerRun(1, func() { _, err = CSV(t.Context(), "book", data, "", isLog) })
		if !Is(data) || !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) || allocations > 1000 {
			t.Errorf("%v after %v allocations, want %q", err, allocations, cause)
		}
	}
}

func TestASheetThatBreaksOffIsRefused(t *testing.T) {
	broken := strings.Replace(mergedSheet, `<row r="4">`, `<<row r="4">`, 1)
	if got, err := CSV(t.Context(), "book", pack(t, parts(broken)), "", isLog); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestReadingStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := CSV(ctx, "book", pack(t, parts(mergedSheet)), "", isLog); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func checkAnyBook(t *testing.T, data []byte) {
	if _, err := CSV(t.Context(), "book", data, "", isLog); err != nil && !errors.Is(err, quorum.ErrInvalid) {
		t.Fatalf("%v does not count as bad input", err)
	}
}

func FuzzArchive(f *testing.F) {
	f.Add(pack(f, parts(mergedSheet)))
	f.Fuzz(checkAnyBook)
}

// FuzzSheet changes the XML, which a change to an archive seldom leaves readable.
func FuzzSheet(f *testing.F) {
	f.Add(mergedSheet, styles)
	f.Add(oneRow(`<c s="2"><v>45717.5</v></c><c s="4"><v>0.5</v></c>`), styles)
	f.Fuzz(func(t *testing.T, sheet, styles string) {
		book := parts(sheet)
		book["xl/styles.xml"] = styles
		checkAnyBook(t, pack(t, book))
	})
}
