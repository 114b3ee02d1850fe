// Package journal keeps results in a file of JSON lines that survives a crash.
//
// A result is added by appending one line, so a crash or a full disk can damage
// only the last line, which is then known by its missing end and dropped. Where
// several lines have one id, the last one counts.
package journal

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"io"

	"quorate/internal/read/input"
)

// Format is the version of the lines' layout. Fields may be added without
// changing it; it rises when a field is removed or changes its meaning.
const Format = 1

// maxLine is far above the few kilobytes that a result for 64 servers takes.
const maxLine = 16 << 20

// lineStart is how every line that this package writes begins.
const lineStart = `{"format":`

// A Head holds the fields that every line has. It comes first in the line.
type Head struct {
	Format int    `json:"format"`
	ID     string `json:"id"`     // names the run: the same for the same input name and settings
	Digest string `json:"digest"` // of the input's content; empty if it could not be read
	Error  string `json:"error,omitempty"`
}

// A Line is one whole line of a journal.
type Line struct {
	Head
	Number int    // from 1
	Text   []byte // the JSON object; valid only until the next line is read
	offset int64  // of Text in the file
}

// Scan calls visit for each line of the journal r, leaving out a last line that
// was cut short. It returns the offset of the end of the last whole line's text.
func Scan(name string, r io.Reader, visit func(Line) error) (end int64, err error) {
	scanner := bufio.NewScanner(r)
	scanner.Buffer(nil, maxLine)
	scanner.Split(splitAfterNewline)
	var position int64
	number := 0
	for scanner.Scan() {
		raw := scanner.Bytes()
		number++
		position += int64(len(raw))
		rest := bytes.TrimLeft(raw, "\ufeff \t")
		line := Line{Number: number, Text: bytes.TrimSpace(rest), offset: position - int64(len(rest))}
		if len(line.Text) == 0 || cutShort(rest) {
			continue
		}
		if err := line.parseHead(name); err != nil {
			return 0, err
		}
		if err := visit(line); err != nil {
			return 0, err
		}
		end = line.offset + int64(len(line.Text))
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		return 0, input.Errorf(name, number+1, "this is not a file of batch results: the line is over %d MB long", maxLine>>20)
	}
	return end, scanner.Err()
}

func splitAfterNewline(data []byte, atEOF bool) (advance int, token []byte, err error) {
	if i := bytes.IndexByte(data, '\n'); i >= 0 {
		return i + 1, data[:i+1], nil
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

// cutShort reports whether raw is what an unfinished append leaves. Text that does
// not begin as our lines do was not written by a batch, and must never be dropped.
func cutShort(raw []byte) bool {
	if bytes.HasSuffix(raw, []byte("\n")) || json.Valid(raw) {
		return false
	}
	// After a loss of power, a file can end in blocks that were never filled.
	raw = bytes.TrimRight(raw, "\x00")
	n := min(len(raw), len(lineStart))
	return string(raw[:n]) == lineStart[:n]
}

func (l *Line) parseHead(name string) error {
	err := json.Unmarshal(l.Text, &l.Head)
	switch {
	case bytes.HasPrefix(l.Text, []byte("\xff\xfe")), bytes.HasPrefix(l.Text, []byte("\xfe\xff")):
		return input.Errorf(name, l.Number, "the file is in UTF-16, and batch results are in UTF-8; convert it")
	case l.Format > Format:
		return input.Errorf(name, l.Number, "the result has format %d, and this quorate reads only format %d; upgrade it", l.Format, Format)
	case err == nil && l.Format == Format && l.ID != "":
		return nil
	case l.Number == 1 && !bytes.HasPrefix(l.Text, []byte(lineStart)):
		return input.Errorf(name, l.Number, "this is not a file of batch results")
	}
	return input.Errorf(name, l.Number, "the line is damaged; delete it, and its run will be made again")
}
