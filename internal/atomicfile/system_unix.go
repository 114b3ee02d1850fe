//go:build unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"syscall"
)

// descriptorOf returns the number of the open descriptor that a path names. The path's
// folder has no links in it, so on Linux /dev/fd has become /proc/PID/fd.
func descriptorOf(path string) (fd int, ok bool) {
	if dir := filepath.Dir(path); dir != "/dev/fd" && dir != "/proc/"+strconv.Itoa(os.Getpid())+"/fd" {
		return 0, false
	}
	fd, err := strconv.Atoi(filepath.Base(path))
	return fd, err == nil
}

// duplicate returns a file that shares a descriptor's offset and its mode of appending.
// Opening the path again would share neither.
func duplicate(fd int, name string) (*os.File, error) {
	copied, err := syscall.Dup(fd)
	if err != nil {
		return nil, err
	}
	syscall.CloseOnExec(copied)
	return os.NewFile(uintptr(copied), name), nil
}

// inherit gives f the owner, group and extended attributes of the old file at path, or
// returns an error if f cannot stand in for that file.
func inherit(f *os.File, path string, old fs.FileInfo) error {
	stat, ok := old.Sys().(*syscall.Stat_t)
	if !ok {
		return nil
	}
	if stat.Nlink > 1 {
		return errors.New("the file's other hard links would keep the old content")
	}
	if err := f.Chown(int(stat.Uid), int(stat.Gid)); err != nil {
		return err
	}
	return copyAttributes(path, f.Name())
}
