package input

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
	"unsafe"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	byteOrderMark = "\ufeff"
	dosEndOfFile  = "\x1a"
	// headSize is how much of a file is looked at to tell its encoding.
	headSize = 512
)

// Text returns a file's content as UTF-8, with "\n" for line ends and no
// byte-order mark. It reads UTF-8, UTF-16, UTF-32 and what an XML declaration
// names, and takes anything else for Windows-1252.
//
// Clean text is not copied, so data must stay unchanged while the result is in use.
func Text(name string, data []byte) (string, error) {
	clean, _, err := Decode(name, data, "")
	return unsafe.String(unsafe.SliceData(clean), len(clean)), err
}

// Decode is like [Text], with a choice of code page for a file that is not
// Unicode. It also reports whether it had to assume Windows-1252.
func Decode(name string, data []byte, codePage string) (clean []byte, assumed bool, err error) {
	return decode(name, data, codePage, nil)
}

// DecodeInPlace is like [Decode], but may overwrite data, so that a large file with
// Windows line ends is not held twice.
func DecodeInPlace(name string, data []byte, codePage string) (clean []byte, assumed bool, err error) {
	return decode(name, data, codePage, data[:0])
}

func decode(name string, data []byte, codePage string, buffer []byte) (clean []byte, assumed bool, err error) {
	for _, format := range binaryFormats {
		if bytes.HasPrefix(data, []byte(format.magic)) {
			return nil, false, Errorf(name, 0, "this is %s", format.advice)
		}
	}
	enc := wideEncoding(data)
	if enc == nil && !utf8.Valid(data) {
		if enc, assumed, err = narrowEncoding(name, data, codePage); err != nil {
			return nil, false, err
		}
	}
	if assumed {
		data = fromWindows1252(data)
	} else if enc != nil {
		if data, err = enc.NewDecoder().Bytes(data); err != nil {
			return nil, false, Errorf(name, 0, "cannot decode the text: %w", err)
		}
	}
	data = unfence(tidy(data, buffer))
	if i := bytes.IndexByte(data, 0); i >= 0 {
		return nil, false, Errorf(name, lineAt(data, i), "this is not a text file: it holds a NUL byte")
	}
	if enc == nil {
		return data, false, nil
	}
	if i := bytes.IndexRune(data, utf8.RuneError); i >= 0 {
		return nil, false, Errorf(name, lineAt(data, i), "the text is not valid %v; save it as UTF-8, or name its code page with LoadOptions.Encoding", enc)
	}
	return data, assumed, nil
}

// binaryFormats are what people most often give in place of a text file.
var binaryFormats = []struct{ magic, advice string }{
	{"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "an old or encrypted Excel workbook; save it as .xlsx without a password, or as CSV"},
	{"SQLite format 3", "an SQLite database; export the table with sqlite3 -csv -header"},
	{"\x1f\x8b", "compressed with gzip; unpack it, or pipe it in through zcat"},
	{"\xfd7zXZ", "compressed with xz; unpack it, or pipe it in through xzcat"},
}

// wideEncoding recognises UTF-16 and UTF-32, by a byte-order mark or else by the
// zero bytes that go with ASCII characters. It returns nil for anything else.
func wideEncoding(data []byte) encoding.Encoding {
	var zeros [2]int
	head := data[:min(len(data), headSize)]
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	mostly := func(side int) bool { return zeros[side] > len(head)/4 && zeros[1-side] <= len(head)/16 }
	switch {
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), mostly(1):
		return utf16.UTF16(utf16.LittleEndian, utf16.IgnoreBOM)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), mostly(0):
		return utf16.UTF16(utf16.BigEndian, utf16.IgnoreBOM)
	}
	return nil
}

// narrowEncoding chooses the encoding of text that is not valid UTF-8.
func narrowEncoding(name string, data []byte, codePage string) (enc encoding.Encoding, assumed bool, err error) {
	if bytes.HasPrefix(data, []byte(byteOrderMark)) {
		return utf16.UTF8, false, nil // damaged, and the decoder will mark where
	}
	if codePage == "" {
		declaration := regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)
		match := declaration.FindSubmatch(data[:min(len(data), headSize)])
		if match == nil || strings.EqualFold(string(match[1]), "utf-8") {
			return charmap.Windows1252, true, nil
		}
		codePage = string(match[1])
	}
	if enc, err := htmlindex.Get(codePage); err == nil {
		return enc, false, nil
	}
	if enc, err := ianaindex.IANA.Encoding(codePage); err == nil && enc != nil {
		return enc, false, nil
	}
	return nil, false, Errorf(name, 0, "unknown encoding %q; use a name such as windows-1251 or shift_jis", codePage)
}

// fromWindows1252 decodes text that is not valid UTF-8. If it mostly is, as when a
// legacy program has added to a file, only the stray bytes are converted.
func fromWindows1252(data []byte) []byte {
	balance := 0
	for _, r := range string(data) {
		if r == utf8.RuneError {
			balance--
		} else if r >= utf8.RuneSelf {
			balance++
		}
	}
	text := make([]byte, 0, len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		if size == 1 || balance <= 0 {
			r, size = charmap.Windows1252.DecodeByte(data[0]), 1
		}
		text, data = utf8.AppendRune(text, r), data[size:]
	}
	return text
}

// unfence removes the Markdown fence around pasted text, and keeps the line numbers.
func unfence(data []byte) []byte {
	fence := []byte("```")
	body, fenced := bytes.CutSuffix(bytes.TrimSpace(data), fence)
	if start := bytes.IndexByte(body, '\n'); fenced && start >= 0 && bytes.HasPrefix(body, fence) {
		return body[start:]
	}
	return data
}

// tidy removes the marks that editors put at the ends of a file and of its lines.
// It writes to buffer if it must copy, and that may be the start of data.
func tidy(data, buffer []byte) []byte {
	data = bytes.TrimLeft(data, byteOrderMark)
	data = bytes.TrimSuffix(data, []byte(dosEndOfFile))
	if bytes.IndexByte(data, '\r') < 0 {
		return data
	}
	tidied := slices.Grow(buffer, len(data))
	for {
		line, rest, found := bytes.Cut(data, []byte("\r"))
		tidied = append(tidied, line...)
		if !found {
			return tidied
		}
		if !bytes.HasPrefix(rest, []byte("\n")) {
			tidied = append(tidied, '\n')
		}
		data = rest
	}
}

func lineAt(data []byte, offset int) int { return 1 + bytes.Count(data[:offset], []byte("\n")) }

// Printable returns a user's text with escapes in place of the characters that
// could break a line or control a terminal.
func Printable(s string) string {
	var b strings.Builder
	for _, r := range s {
		if unicode.IsGraphic(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}
