package journal

import (
	"cmp"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"iter"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"quorate/internal/atomicfile"
	"quorate/internal/read/input"
)

// syncInterval limits how often the file is forced to the disk, which would take
// longer than a small run. A killed process loses nothing either way; a machine
// that loses power makes the runs of that last interval again.
const syncInterval = time.Second

// A Journal is a file of results, open for adding to. Its methods, except Close,
// may be called from several goroutines.
type Journal struct {
	path   string
	unlock func()

	mu     sync.Mutex
	file   *os.File
	end    int64 // the offset after the last line
	lines  int   // superseded ones included
	latest map[string]entry
	synced time.Time
}

// An entry is all that stays in memory of a line.
type entry struct {
	offset int64
	digest uint64
	length int32
	failed bool
}

var digestSeed = maphash.MakeSeed()

// Open opens or creates the journal at path, locks it against other writers, and
// drops a last line that was cut short. It refuses a file that holds anything else
// than results, and leaves that file as it is.
func Open(path string) (*Journal, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, input.Errorf(path, 0, "results need a regular file, from which a batch can resume")
	}
	// The file must exist for a symbolic link to it to be followed, so that all of
	// its names share one lock.
	if err := touch(path); err != nil {
		return nil, err
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return nil, err
	}
	j := &Journal{path: path, latest: map[string]entry{}}
	if j.unlock, err = lock(target); err != nil {
		return nil, err
	}
	if j.file, err = os.OpenFile(path, os.O_RDWR, 0); err == nil {
		err = j.load()
	}
	if err != nil {
		_ = j.file.Close() // the first error is the one to report
		j.unlock()
		return nil, err
	}
	return j, nil
}

func touch(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	return f.Close()
}

// load indexes the file, and makes it end with the newline of its last whole line.
func (j *Journal) load() error {
	end, err := Scan(j.path, j.file, func(l Line) error {
		j.note(l.Head, l.offset, len(l.Text))
		return nil
	})
	if err != nil {
		return err
	}
	if end > 0 {
		if _, err := j.file.WriteAt([]byte("\n"), end); err != nil {
			return err
		}
		j.end = end + 1
	}
	return j.file.Truncate(j.end)
}

func (j *Journal) note(h Head, offset int64, length int) {
	j.lines++
	j.latest[h.ID] = entry{offset, maphash.String(digestSeed, h.Digest), int32(length), h.Error != ""}
}

// A State says what a journal holds for a run.
type State string

// The states.
const (
	Missing  State = "missing"  // no line
	Outdated State = "outdated" // a line for an input that has changed since
	Failed   State = "failed"   // a line with an error
	Done     State = "done"     // a result
)

// State returns what the journal holds for the run id on the input with the given digest.
func (j *Journal) State(id, digest string) State {
	j.mu.Lock()
	defer j.mu.Unlock()
	switch e, found := j.latest[id]; {
	case !found:
		return Missing
	case e.digest != maphash.String(digestSeed, digest):
		return Outdated
	case e.failed:
		return Failed
	}
	return Done
}

// Append adds a line: a JSON object, without a newline, that begins with the fields
// of h. If it fails, the file is as it was before.
func (j *Journal) Append(h Head, text []byte) error {
	if len(text) >= maxLine {
		return fmt.Errorf("the result of run %s is over %d MB long", h.ID, maxLine>>20)
	}
	j.mu.Lock()
	defer j.mu.Unlock()
	if _, err := j.file.WriteAt(append(slices.Clip(text), '\n'), j.end); err != nil {
		return errors.Join(err, j.file.Truncate(j.end))
	}
	j.note(h, j.end, len(text))
	j.end += int64(len(text)) + 1
	if time.Since(j.synced) < syncInterval {
		return nil
	}
	j.synced = time.Now()
	return j.file.Sync()
}

// Close leaves the file with one line for each id, and unlocks it. The ids in order
// come first and in that order, then any others. The file is replaced atomically,
// so after an error it still holds every result.
func (j *Journal) Close(order iter.Seq[string]) error {
	defer j.unlock()
	entries := j.arrange(order)
	if len(entries) == j.lines && slices.IsSortedFunc(entries, byOffset) {
		return errors.Join(j.file.Sync(), j.file.Close())
	}
	defer j.file.Close() // in case the copy never starts
	return atomicfile.Write(j.path, func(w io.Writer) error {
		// Windows cannot replace a file that is still open.
		return errors.Join(j.copy(w, entries), j.file.Close())
	})
}

// arrange empties the index into a list.
func (j *Journal) arrange(order iter.Seq[string]) []entry {
	entries := make([]entry, 0, len(j.latest))
	for id := range order {
		if e, found := j.latest[id]; found {
			entries = append(entries, e)
			delete(j.latest, id)
		}
	}
	return append(entries, slices.SortedFunc(maps.Values(j.latest), byOffset)...)
}

func byOffset(a, b entry) int { return cmp.Compare(a.offset, b.offset) }

func (j *Journal) copy(w io.Writer, entries []entry) error {
	var text []byte
	for _, e := range entries {
		text = slices.Grow(text[:0], int(e.length)+1)[:e.length]
		if _, err := j.file.ReadAt(text, e.offset); err != nil {
			return err
		}
		if _, err := w.Write(append(text, '\n')); err != nil {
			return err
		}
	}
	return nil
}
