package journal

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"

	"quorate/internal/testkit"
	"quorate/quorum"
)

func head(id, digest string) Head { return Head{Format: Format, ID: id, Digest: digest} }

// text returns the file that holds the given lines.
func text(heads ...Head) string {
	var b strings.Builder
	for _, h := range heads {
		_ = json.NewEncoder(&b).Encode(h)
	}
	return b.String()
}

func open(t *testing.T, path string) *Journal {
	t.Helper()
	j, err := Open(path)
	if err != nil {
		t.Fatal(err)
	}
	return j
}

func add(t *testing.T, j *Journal, h Head) {
	t.Helper()
	if err := j.Append(h, []byte(strings.TrimSpace(text(h)))); err != nil {
		t.Fatal(err)
	}
}

// finish closes a journal and checks what its file then holds.
func finish(t *testing.T, j *Journal, order []string, want string) {
	t.Helper()
	if err := j.Close(slices.Values(order)); err != nil {
		t.Fatal(err)
	}
	if got, _ := os.ReadFile(j.path); string(got) != want {
		t.Fatalf("the file holds\n%swant\n%s", got, want)
	}
}

func TestResumesFromACutAtEveryByte(t *testing.T) {
	heads := []Head{head("a", "1"), head("b", "2")}
	whole := text(heads...)
	for cut := range len(whole) + 1 {
		unfilled := strings.Repeat("\x00", cut%2*100)
		j := open(t, testkit.File(t, "results", whole[:cut]+unfilled))
		for i, h := range heads {
			done := j.State(h.ID, h.Digest) == Done
			if written := len(text(heads[:i+1]...)); cut >= written && !done || cut < written-1 && done {
				t.Fatalf("cut at %d: run %s counts as done: %v", cut, h.ID, done)
			}
			if !done {
				add(t, j, h)
			}
		}
		finish(t, j, nil, whole)
	}
}

func TestTheLastLineOfAnIDCounts(t *testing.T) {
	failed := head("c", "3")
	failed.Error = "no solver"
	j := open(t, testkit.File(t, "results", text(head("other", "0"), head("b", "old"), failed, head("a", "1"))))
	for h, want := range map[Head]State{
		head("a", "1"): Done, head("b", "new"): Outdated, head("c", "3"): Failed, head("d", "4"): Missing,
	} {
		if got := j.State(h.ID, h.Digest); got != want {
			t.Errorf("run %s is %s, want %s", h.ID, got, want)
		}
	}
	add(t, j, head("b", "new"))
	finish(t, j, []string{"a", "b", "c", "d"}, text(head("a", "1"), head("b", "new"), failed, head("other", "0")))
}

func TestReadsWhatAnEditorSaved(t *testing.T) {
	saved := "\ufeff" + strings.ReplaceAll(text(head("b", "2"), head("a", "1")), "\n", "\r\n\r\n")
	j := open(t, testkit.File(t, "results", saved))
	add(t, j, head("c", "3"))
	finish(t, j, []string{"a", "b", "c"}, text(head("a", "1"), head("b", "2"), head("c", "3")))
}

func TestLeavesOtherFilesAlone(t *testing.T) {
	good := text(head("a", "1"))
	for content, cause := range map[string]string{
		"inputs: [a.yaml]":             ":1: this is not a file of batch results",
		`{"votes": {"a": 1}}`:          ":1: this is not a file of batch results",
		good + good[:20] + "\n" + good: ":2: the line is damaged",
		good + "a note":                ":2: the line is damaged",
		`{"format":2,"id":{}}`:         ":1: the result has format 2",
		"\xff\xfe{\x00":                "UTF-16",
		strings.Repeat("x", maxLine+1): "over 16 MB",
	} {
		path := testkit.File(t, "results", content)
		if _, err := Open(path); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want bad input: %s", err, cause)
		}
		if got, _ := os.ReadFile(path); string(got) != content {
			t.Errorf("%s: the file was changed", cause)
		}
	}
	if _, err := Open(t.TempDir()); !errors.Is(err, quorum.ErrInvalid) {
		t.Errorf("opening a folder: %v", err)
	}
}

func TestOneWriterAtATime(t *testing.T) {
	dir := t.TempDir()
	path, link := filepath.Join(dir, "results"), filepath.Join(dir, "link")
	if err := os.Symlink(path, link); err != nil {
		t.Skip(err)
	}
	first := open(t, link)
	if _, err := Open(path); err == nil || !strings.Contains(err.Error(), "another batch") {
		t.Fatalf("a second writer got %v", err)
	}
	finish(t, first, nil, "")
	finish(t, open(t, path), nil, "")
	if left, _ := os.ReadDir(dir); len(left) != 2 {
		t.Errorf("the folder holds %v, want only the file and the link", left)
	}
}

func FuzzScan(f *testing.F) {
	f.Add(text(head("a", "1"), head("b", "2")) + `{"format":1,"id`)
	f.Add("\ufeff " + text(head("a", "1")) + "\r\n\x00\x00")
	f.Fuzz(func(t *testing.T, content string) {
		end, err := Scan("f", strings.NewReader(content), func(l Line) error {
			// Sorting a journal copies each line from its offset.
			if !strings.HasPrefix(content[l.offset:], string(l.Text)) {
				t.Errorf("line %d of %q is not at its offset %d", l.Number, content, l.offset)
			}
			return nil
		})
		if err != nil && !errors.Is(err, quorum.ErrInvalid) {
			t.Errorf("%q: %v", content, err)
		}
		// Open cuts the file at end, which may drop only an unfinished line of our own.
		dropped := strings.TrimRight(strings.TrimLeftFunc(content[end:], func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' }), "\x00")
		if err == nil && !strings.HasPrefix(dropped, lineStart) && !strings.HasPrefix(lineStart, dropped) {
			t.Errorf("of %q, the text %q would be dropped", content, dropped)
		}
	})
}
