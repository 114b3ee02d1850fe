//go:build !unix

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
)

func descriptorOf(string) (fd int, ok bool) { return 0, false }

func duplicate(int, string) (*os.File, error) { return nil, errors.ErrUnsupported }

func inherit(*os.File, string, fs.FileInfo) error { return nil }
