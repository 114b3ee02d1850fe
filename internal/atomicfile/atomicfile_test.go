package atomicfile_test

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"quorate/internal/atomicfile"
	"quorate/internal/testkit"
)

func TestAllOrNothing(t *testing.T) {
	for want, failure := range map[string]error{"new": nil, "old": errors.New("no space left")} {
		path := testkit.File(t, "result", "old")
		if err := os.Chmod(path, 0o600); err != nil {
			t.Fatal(err)
		}
		err := atomicfile.Write(path, func(w io.Writer) error {
			_, err := io.WriteString(w, "new")
			return errors.Join(err, failure)
		})
		content, _ := os.ReadFile(path)
		files, _ := os.ReadDir(filepath.Dir(path))
		if !errors.Is(err, failure) || string(content) != want || len(files) != 1 {
			t.Errorf("got %v, %q and %d files, want %v, %q and one", err, content, len(files), failure, want)
		}
		if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o600 {
			t.Errorf("the permissions changed: %v, %v", info, err)
		}
	}
}
