package workbook

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strings"

	"quorate/internal/read/input"
)

// The limits on a workbook. Sheets of real data pack to a tenth or so of their size.
const (
	MaxUnpacked = 256 << 20 // bytes, of all its parts together
	MaxRatio    = 100       // of its unpacked size to its own, once that is over smallSize
	MaxCells    = 50_000_000
	smallSize   = 8 << 20
	maxParts    = 10_000
	// The library builds these parts in memory, at many times their size in bytes.
	maxStrings = 64 << 20
	maxStyles  = 16 << 20 // also for the list of sheets, the theme and the relations
)

// checkArchive refuses a zip bomb by the sizes that its directory states, before anything is
// unpacked. It then checks each part against its stated size and its checksum, since the
// library takes what it can read of a damaged one.
func checkArchive(name string, data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return damaged(name, err)
	}
	if len(archive.File) > maxParts {
		return input.Errorf(name, 0, "the workbook has over %d parts", maxParts)
	}
	var total uint64
	for _, part := range archive.File {
		if limit := limitOf(part.Name); part.UncompressedSize64 > limit {
			return input.Errorf(name, 0, "the workbook's %.60q unpacks to over the limit of %d MB; save the sheet as CSV", part.Name, limit>>20)
		}
		if total += part.UncompressedSize64; total > MaxUnpacked {
			return input.Errorf(name, 0, "the workbook unpacks to over the limit of %d MB; save the sheet as CSV", MaxUnpacked>>20)
		}
	}
	if total > smallSize && total > MaxRatio*uint64(len(data)) {
		return input.Errorf(name, 0, "the workbook unpacks to %d times its size, and the limit is %d; save the sheet as CSV", total/uint64(len(data)), MaxRatio)
	}
	for _, part := range archive.File {
		r, err := part.Open()
		if err == nil {
			_, err = io.Copy(io.Discard, r)
		}
		if err != nil {
			return damaged(name, err)
		}
	}
	return nil
}

// checkXML returns the first fault in a sheet. The library would end the rows there in silence.
func checkXML(content []byte) error {
	decoder := xml.NewDecoder(bytes.NewReader(content))
	for {
		if _, err := decoder.Token(); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

// limitOf returns the most bytes that a part may unpack to.
func limitOf(part string) uint64 {
	has := func(word string) bool { return strings.Contains(strings.ToLower(part), word) }
	switch {
	case has("sharedstrings"):
		return maxStrings
	case has("styles"), has("workbook"), has("theme"), has("calcchain"), has("content_types"), has(".rels"):
		return maxStyles
	}
	return MaxUnpacked
}
