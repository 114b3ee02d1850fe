package input

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
)

// MaxSize is the size of the largest file that is read. It is twice what a table
// of a million groups of 64 servers takes.
const MaxSize = 512 << 20

// ReadFile returns the content of a file of at most [MaxSize] bytes.
func ReadFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer f.Close()
	return ReadAll(path, f)
}

// ReadAll reads r to its end, or refuses it if it holds over [MaxSize] bytes.
func ReadAll(name string, r io.Reader) ([]byte, error) {
	size := sizeOf(r)
	if size > MaxSize {
		return nil, tooLarge(name)
	}
	data, err := readSized(io.LimitReader(r, MaxSize+1), size)
	if err != nil {
		return nil, unreadable(name, err)
	}
	if len(data) > MaxSize {
		return nil, tooLarge(name)
	}
	return data, nil
}

// sizeOf returns the size of r if it is a regular file, and else 0.
func sizeOf(r io.Reader) int64 {
	if f, ok := r.(fs.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			return info.Size()
		}
	}
	return 0
}

// readSized allocates only once when it is told the size.
func readSized(r io.Reader, size int64) ([]byte, error) {
	if size == 0 {
		return io.ReadAll(r)
	}
	buffer := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	_, err := buffer.ReadFrom(r)
	return buffer.Bytes(), err
}

func tooLarge(name string) error {
	return Errorf(name, 0, "the file is over the limit of %d MB", MaxSize>>20)
}

// unreadable keeps the path from being printed twice.
func unreadable(name string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return &Error{File: name, Cause: err}
}
