package process

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
)

// A Folder holds the files of one run of a backend.
type Folder struct {
	path string
	kept bool
	next int
}

// NewFolder returns the folder keep, made if need be, or if that is empty a temporary
// one. The caller must call [Folder.Close].
func NewFolder(keep string) (*Folder, error) {
	if keep == "" {
		path, err := os.MkdirTemp("", "quorate-")
		return &Folder{path: path}, err
	}
	// A solver would take a relative path that starts with - for an option.
	path, err := filepath.Abs(keep)
	if err == nil {
		err = os.MkdirAll(path, 0o777)
	}
	return &Folder{path: path, kept: true}, err
}

// Close removes the folder if it is temporary.
func (f *Folder) Close() {
	if !f.kept {
		_ = os.RemoveAll(f.path) // the answer matters more than this
	}
}

// Create makes a file such as 001-name, with the first number that is not taken.
func (f *Folder) Create(name string) (*os.File, error) {
	for {
		f.next++
		file, err := os.OpenFile(filepath.Join(f.path, fmt.Sprintf("%03d-%s", f.next, name)), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if !errors.Is(err, fs.ErrExist) {
			return file, err
		}
	}
}

// Write makes a file as [Folder.Create] does, fills it, and returns its path.
func (f *Folder) Write(name string, fill func(*bufio.Writer)) (string, error) {
	file, err := f.Create(name)
	if err != nil {
		return "", err
	}
	w := bufio.NewWriter(file)
	fill(w)
	return file.Name(), errors.Join(w.Flush(), file.Close())
}

// Log keeps what a solver printed for the file at path, if the folder is kept.
func (f *Folder) Log(path, output string) error {
	if !f.kept {
		return nil
	}
	return os.WriteFile(path+".log", []byte(output), 0o666)
}
