package input

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
)

const (
	// MaxSize is the size of the largest file that is read. It is twice what a table
	// of a million groups of 64 servers takes.
	MaxSize = 512 << 20
	// MaxLogSize is the limit for a log, which holds ten years of samples, one a minute,
	// of nine servers.
	MaxLogSize = 2000 << 20
	// chunkSize is how much is read between two looks at the context.
	chunkSize = 1 << 20
)

// Open is like [os.Open], but its error is an [Error].
func Open(path string) (*os.File, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	return f, nil
}

// ReadFile returns the content of a file of at most [MaxSize] bytes.
func ReadFile(path string) ([]byte, error) {
	f, err := Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return ReadAll(path, f)
}

// ReadAll reads r to its end, or refuses it if it holds over [MaxSize] bytes.
func ReadAll(name string, r io.Reader) ([]byte, error) {
	return ReadAllOrLog(context.Background(), name, r, func([]byte) bool { return false })
}

// ReadAllOrLog is like [ReadAll], but allows [MaxLogSize] bytes if isLog accepts the
// first megabyte. It stops between two reads once ctx has ended.
func ReadAllOrLog(ctx context.Context, name string, r io.Reader, isLog func(head []byte) bool) ([]byte, error) {
	size, limit := SizeOf(r), int64(MaxSize)
	r = Interruptible(ctx, r)
	data, err := io.ReadAll(io.LimitReader(r, chunkSize))
	if err == nil && len(data) == chunkSize {
		if isLog(data) {
			limit = MaxLogSize
		}
		if size <= limit {
			data, err = readSized(io.LimitReader(io.MultiReader(bytes.NewReader(data), r), limit+1), size)
		}
	}
	switch {
	case err != nil && ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, unreadable(name, err)
	case max(size, int64(len(data))) > limit:
		return nil, Errorf(name, 0, "the file is over the limit of %d MB", limit>>20)
	}
	return data, nil
}

// Interruptible returns a reader that fails once ctx has ended.
func Interruptible(ctx context.Context, r io.Reader) io.Reader { return interruptible{ctx, r} }

type interruptible struct {
	ctx context.Context
	r   io.Reader
}

func (i interruptible) Read(p []byte) (int, error) {
	if err := i.ctx.Err(); err != nil {
		return 0, err
	}
	return i.r.Read(p[:min(len(p), chunkSize)])
}

// SizeOf returns the size of r if it is a regular file, and else 0.
func SizeOf(r io.Reader) int64 {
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

// unreadable keeps the path from being printed twice.
func unreadable(name string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return &Error{File: name, Cause: err}
}
