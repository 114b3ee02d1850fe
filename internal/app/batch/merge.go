package batch

import (
	"cmp"
	"context"
	"os"

	"quorate/internal/app/batch/journal"
)

// Merged says what a merge found.
type Merged struct {
	Runs    int       `json:"runs"`    // in the plan
	Missing []Missing `json:"missing"` // the runs that have no result
	// Ignored counts the lines that are not in the plan or whose input has changed.
	Ignored int `json:"ignored"`
	// Absent lists the files that do not exist, as when a shard never started.
	Absent []string `json:"absent,omitempty"`
}

// Missing is a run that has no result, and why.
type Missing struct {
	Run
	State journal.State `json:"state"`
}

// Merge adds to the file at path the lines of other files, such as those of shards,
// that are for the plan's runs on its inputs as they are now.
func (p *Plan) Merge(ctx context.Context, path string, files []string) (*Merged, error) {
	m := &merger{digests: map[string]string{}, outdated: map[string]bool{}, Merged: Merged{Missing: []Missing{}}}
	for t := range p.tasks(Shard{}) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// An input that cannot be loaded has no results, so its runs are named below.
		digest := newRunner(t.source).digest
		for _, r := range t.runs {
			m.digests[r.ID] = digest
		}
	}
	var err error
	if m.journal, err = journal.Open(path); err != nil {
		return nil, err
	}
	for _, file := range files {
		if err = m.add(ctx, file); err != nil {
			break
		}
	}
	for r := range p.Runs(Shard{}) {
		m.check(r)
	}
	return &m.Merged, cmp.Or(err, m.journal.Close(p.ids))
}

type merger struct {
	Merged
	journal  *journal.Journal
	digests  map[string]string // by the id of each run in the plan
	outdated map[string]bool
}

func (m *merger) add(ctx context.Context, path string) error {
	file, err := os.Open(path)
	if os.IsNotExist(err) {
		m.Absent = append(m.Absent, path)
		return nil
	}
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = journal.Scan(path, file, func(line journal.Line) error {
		digest, planned := m.digests[line.ID]
		switch state := m.journal.State(line.ID, digest); {
		case !planned:
			m.Ignored++
		case line.Digest != digest:
			m.Ignored++
			m.outdated[line.ID] = true
		case state != journal.Done && (state != journal.Failed || line.Error == ""):
			return m.journal.Append(line.Head, line.Text)
		}
		return ctx.Err()
	})
	return err
}

func (m *merger) check(r Run) {
	m.Runs++
	state := m.journal.State(r.ID, m.digests[r.ID])
	if state == journal.Missing && m.outdated[r.ID] {
		state = journal.Outdated
	}
	if state != journal.Done {
		m.Missing = append(m.Missing, Missing{r, state})
	}
}
