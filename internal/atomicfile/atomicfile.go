// Package atomicfile replaces files so that a reader, or a crash, sees either all
// of the old content or all of the new.
package atomicfile

import (
	"bufio"
	"bytes"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// maxLinks is the longest chain of symbolic links that is followed, as on Linux.
const maxLinks = 40

// Write replaces the file at path with what fill writes. It follows symbolic links, and
// the file keeps its owner, group, mode and, on Linux, extended attributes. If fill fails, it
// stays as it was.
//
// Where a new file cannot take the old one's place, because that has other hard links,
// belongs to someone else or is a mount point, the finished content is copied into the old
// file, which is not atomic. A device, a pipe or an open descriptor such as /dev/stdout is
// written to where it stands, so output that the shell appends to a file is appended.
func Write(path string, fill func(io.Writer) error) error {
	target, err := followLinks(path)
	if err != nil {
		return cannotWrite(path, err)
	}
	f, err := openStream(target)
	switch {
	case err != nil:
		return cannotWrite(path, err)
	case f != nil:
		return errors.Join(buffered(f, fill), f.Close())
	}

	old, _ := os.Stat(target) // nil if there is no file yet
	f, err = createReplacement(target, old)
	switch {
	case err == nil:
		return replace(target, f, fill)
	case old == nil:
		return cannotWrite(path, err)
	}
	var content bytes.Buffer
	if err := fill(&content); err != nil {
		return err
	}
	return overwrite(target, content.Bytes())
}

// followLinks returns the end of a chain of symbolic links, which need not exist. It stops
// at the name of an open descriptor.
func followLinks(path string) (string, error) {
	for range maxLinks {
		// The folder is resolved before it is cleaned, since ".." after a link leads elsewhere.
		dir, name := filepath.Split(path)
		dir, err := filepath.EvalSymlinks(dir + ".")
		if err != nil {
			return "", err
		}
		path = filepath.Join(dir, name)
		next, err := os.Readlink(path)
		if _, isDescriptor := descriptorOf(path); isDescriptor || err != nil {
			return path, nil //nolint:nilerr // what is not a link ends the chain
		}
		if path = next; !filepath.IsAbs(next) {
			path = dir + string(filepath.Separator) + next
		}
	}
	return "", errors.New("too many levels of symbolic links")
}

// openStream opens what can only be written to. It returns nil for a file that can be replaced.
func openStream(path string) (*os.File, error) {
	if fd, ok := descriptorOf(path); ok {
		return duplicate(fd, path)
	}
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return os.OpenFile(path, os.O_WRONLY, 0)
	}
	return nil, nil
}

// createReplacement creates an empty file beside path, with the old file's owner and mode.
func createReplacement(path string, old fs.FileInfo) (*os.File, error) {
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = 0o600 // nobody else may open it before it has the old file's mode
	}
	f, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".quorate-"+rand.Text()), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil || old == nil {
		return f, err
	}
	// A change of owner clears the set-ID bits, so the mode comes after it.
	if err = inherit(f, path, old); err == nil {
		err = f.Chmod(old.Mode())
	}
	if err != nil {
		return nil, errors.Join(err, f.Close(), os.Remove(f.Name()))
	}
	return f, nil
}

// replace fills the new file f, and renames it to path.
func replace(path string, f *os.File, fill func(io.Writer) error) error {
	defer func() { _ = os.Remove(f.Name()) }() // after a rename there is nothing to remove
	if err := errors.Join(buffered(f, fill), f.Sync(), f.Close()); err != nil {
		return err
	}
	if os.Rename(f.Name(), path) == nil {
		return nil
	}
	content, err := os.ReadFile(f.Name())
	if err != nil {
		return err
	}
	return overwrite(path, content)
}

// overwrite puts content into an existing file. It cuts the file to length last, so that
// the file is never empty.
func overwrite(path string, content []byte) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return cannotWrite(path, err)
	}
	if _, err = f.Write(content); err == nil {
		err = f.Truncate(int64(len(content)))
	}
	return errors.Join(err, f.Sync(), f.Close())
}

func buffered(w io.Writer, fill func(io.Writer) error) error {
	b := bufio.NewWriter(w)
	if err := fill(b); err != nil {
		return err
	}
	return b.Flush()
}

// cannotWrite names the user's path in place of a temporary one.
func cannotWrite(path string, err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
