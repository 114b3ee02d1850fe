package input

import (
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"quorate/internal/testkit"
	"quorate/quorum"
)

func wantInvalid(t *testing.T, err error, cause string) {
	t.Helper()
	if !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) {
		t.Errorf("got the error %v, want %q", err, cause)
	}
}

func TestTextUndoesEncodingsAndLineEnds(t *testing.T) {
	const want = "group,probability\nZürich €,0.5\n\n"
	for _, enc := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM, charmap.Windows1252,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
			data, err := enc.NewEncoder().Bytes([]byte(strings.ReplaceAll(want, "\n", lineEnd)))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Text("f", data); got != want || err != nil {
				t.Errorf("%v with %q: %q, %v", enc, lineEnd, got, err)
			}
		}
	}
}

func TestCodePages(t *testing.T) {
	for _, c := range []struct {
		data, codePage, want string
		assumed              bool
	}{
		{"\xcc\xe8\xf0", "", "Ìèð", true},
		{"\xcc\xe8\xf0", "windows-1251", "Мир", false},
		{"\x93\x8c\x8b\x9e", "shift_jis", "東京", false},
		{"\x81", "cp850", "ü", false},
		{"Z\xfcrich, Genève, Málaga", "", "Zürich, Genève, Málaga", true},
		{"```csv\na,b\n```\n", "", "\na,b\n", false},
		{"Мир", "windows-1251", "Мир", false},
		{"<?xml encoding='koi8-r'?>\xed", "", "<?xml encoding='koi8-r'?>М", false},
	} {
		if got, assumed, err := Decode("f", []byte(c.data), c.codePage); string(got) != c.want || assumed != c.assumed || err != nil {
			t.Errorf("%q as %q: %q, %v, %v, want %q, %v", c.data, c.codePage, got, assumed, err, c.want, c.assumed)
		}
	}
	_, _, err := Decode("f", []byte("\xff"), "klingon")
	wantInvalid(t, err, `unknown encoding "klingon"`)
}

func TestWhatIsNotText(t *testing.T) {
	for data, cause := range map[string]string{
		"PK\x03\x04":            "save the sheet as CSV",
		"\x1f\x8b\x08":          "gzip",
		"some text\nand a \x00": "f:2: this is not a text file",
		"\xef\xbb\xbfa\nb\xff":  "f:2: the text is not valid UTF-8",
		"\xff\xfea\x00b":        "f:1: the text is not valid UTF-16",
		"a\n\x81":               "f:2: the text is not valid Windows 1252",
	} {
		_, err := Text("f", []byte(data))
		wantInvalid(t, err, cause)
	}
}

func TestReadFile(t *testing.T) {
	path := testkit.File(t, "f", "content")
	if data, err := ReadFile(path); string(data) != "content" || err != nil {
		t.Errorf("read %q, %v", data, err)
	}
	if _, err := ReadFile(path + "x"); !errors.Is(err, fs.ErrNotExist) || !errors.Is(err, quorum.ErrInvalid) {
		t.Errorf("a missing file gives %v", err)
	}
	if err := os.Truncate(path, MaxSize+1); err != nil {
		t.Fatal(err)
	}
	_, err := ReadFile(path)
	wantInvalid(t, err, "over the limit of 512 MB")
}

func FuzzText(f *testing.F) {
	f.Add([]byte("\xff\xfea\x00\r\x00\n\x00"))
	f.Add([]byte("<?xml encoding='latin2'?>\xe8\r"))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := Text("f", data); err == nil && (!utf8.ValidString(text) || strings.ContainsAny(text, "\r\x00")) {
			t.Fatalf("%q is not clean", text)
		}
	})
}
