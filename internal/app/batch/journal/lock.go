package journal

import (
	"fmt"
	"os"

	"github.com/gofrs/flock"
)

// lock takes the right to write the journal at path, until unlock is called or the
// process ends in any way. The lock is on a file of its own, since the journal's is
// replaced when it is put in order.
func lock(path string) (unlock func(), err error) {
	l := flock.New(path+".lock", flock.SetPermissions(0o666))
	for {
		locked, err := l.TryLock()
		if err != nil {
			return nil, fmt.Errorf("cannot lock %s: %w", path, err)
		}
		if !locked {
			return nil, fmt.Errorf("another batch is writing to %s; each shard needs a file of its own", path)
		}
		if inPlace(l) {
			// A lock file that stays behind does no harm.
			return func() { _, _ = os.Remove(l.Path()), l.Unlock() }, nil
		}
		if err := l.Unlock(); err != nil {
			return nil, err
		}
	}
}

// inPlace reports whether the locked file still has its name. Its last holder may
// have removed it between our opening and our locking it.
func inPlace(l *flock.Flock) bool {
	held, err := l.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(l.Path())
	return err == nil && os.SameFile(held, named)
}
