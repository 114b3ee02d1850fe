//go:build linux

package atomicfile_test

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"quorate/internal/atomicfile"
	"quorate/internal/testkit"
)

func write(t *testing.T, path, content string) {
	t.Helper()
	must(t, atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}))
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func holds(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q, %v; want %q", path, got, err, want)
	}
}

func TestOwnerAndModeAreKept(t *testing.T) {
	if os.Getuid() != 0 {
		t.Skip("only root can give a file away")
	}
	const owner, group, mode = 1234, 5678, 0o640 | os.ModeSetgid
	path := testkit.File(t, "zoo.cfg", "old")
	must(t, errors.Join(os.Chown(path, owner, group), os.Chmod(path, mode)))
	write(t, path, "new")
	holds(t, path, "new")
	info, err := os.Stat(path)
	must(t, err)
	if stat := info.Sys().(*syscall.Stat_t); stat.Uid != owner || stat.Gid != group || info.Mode() != mode {
		t.Errorf("the file is now %d:%d, %v", stat.Uid, stat.Gid, info.Mode())
	}
}

func TestAttributesAreKept(t *testing.T) {
	path := testkit.File(t, "zoo.cfg", "old")
	if err := syscall.Setxattr(path, "user.note", []byte("live"), 0); err != nil {
		t.Skip("the file system has no extended attributes:", err)
	}
	write(t, path, "new")
	value := make([]byte, 4)
	if _, err := syscall.Getxattr(path, "user.note", value); err != nil || string(value) != "live" {
		t.Errorf("the attribute is now %q, %v", value, err)
	}
}

func TestLinksAreKept(t *testing.T) {
	path := testkit.File(t, "file", "the old content")
	at := func(name string) string { return filepath.Join(filepath.Dir(path), name) }
	must(t, errors.Join(os.Link(path, at("hard")), os.Symlink("file", at("soft")), os.Symlink("missing", at("dangling"))))

	write(t, at("soft"), "new")
	holds(t, path, "new")
	holds(t, at("hard"), "new")
	write(t, at("dangling"), "made")
	holds(t, at("missing"), "made")

	failure := errors.New("no space left")
	err := atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, "half")
		return errors.Join(err, failure)
	})
	if !errors.Is(err, failure) {
		t.Errorf("got %v, want %v", err, failure)
	}
	holds(t, path, "new")
}

func TestDescriptorIsWrittenWhereItStands(t *testing.T) {
	path := testkit.File(t, "app.log", "")
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	must(t, err)
	defer f.Close()
	_, err = f.WriteString("before ")
	must(t, err)
	write(t, fmt.Sprint("/dev/fd/", f.Fd()), "result")
	_, err = f.WriteString(" after")
	must(t, err)
	holds(t, path, "before result after")
}
