package cone

import "quorate/backends/bnb/internal/task"

// simplify runs unit propagation until it fixes nothing more. It also drops the clauses
// that have reached maxAge, and the columns that are in no clause.
func (s *state) simplify() {
	for again := s.changed || s.solved; again && !s.refuted; again = s.changed {
		s.changed, s.solved = false, false
		s.renumberColumns()
		s.renameTriples()
		s.renameClauses()
		s.work += int64(4*len(s.triples) + 4*len(s.columns) + 3*len(s.refs))
	}
}

// renumberColumns keeps the columns that are in a clause and not fixed. It leaves in
// renamed the new ref for each old one: trueRef or noRef for a fixed literal.
func (s *state) renumberColumns() {
	s.renamed = task.Zeroed(s.renamed, 2*len(s.columns))
	renamed := s.renamed
	const occurs = 1
	for i := range s.triples {
		t := &s.triples[i]
		renamed[t.refs[0]&^1], renamed[t.refs[1]&^1], renamed[t.refs[2]&^1] = occurs, occurs, occurs
	}
	for _, r := range s.refs {
		renamed[r&^1] = occurs
	}
	renamed[noRef] = noRef
	kept := spareColumns
	for column, v := range s.used() {
		pair := renamed[2*column:][:2]
		holds, fails := noRef, noRef
		switch {
		case s.levels[v] == fixedTrue:
			pair[0], pair[1] = trueRef, noRef
		case s.levels[v] == fixedFalse:
			pair[0], pair[1] = noRef, trueRef
		case pair[0] == occurs:
			holds, fails = ref(2*kept), ref(2*kept+1)
			pair[0], pair[1] = holds, fails
			s.columns[kept] = v
			kept++
		default:
			s.setUnconstrained(v)
		}
		s.refOf[v], s.refOf[s.not(v)] = holds, fails
	}
	s.columns = s.columns[:kept]
}

// setUnconstrained gives a variable that is in no clause its optimal value, in which the
// heavier side wins. A variable with no weight keeps its value.
func (s *state) setUnconstrained(v literal) {
	if objective := s.objective[v]; objective != 0 {
		s.setLevel(v, highest^level(objective>>63)) // lowest if it is negative
	}
}

func (s *state) renameTriples() {
	kept, renamed := s.triples[:0], s.renamed
	for _, t := range s.triples {
		t.refs = [3]ref{renamed[t.refs[0]], renamed[t.refs[1]], renamed[t.refs[2]]}
		if min(t.refs[0], t.refs[1]) <= trueRef || t.refs[2] == trueRef {
			open := s.propagate(t.refs[:])
			if open == nil {
				continue
			}
			t.refs = [3]ref{open[0], open[1], noRef}
		}
		kept = append(kept, t)
	}
	s.triples = kept
}

func (s *state) renameClauses() {
	kept, refs := s.clauses[:0], s.refs[:0]
	for _, c := range s.clauses {
		if c.age >= maxAge {
			continue
		}
		old := s.of(c)
		for i, r := range old {
			old[i] = s.renamed[r]
		}
		if open := s.propagate(old); open != nil {
			c.start, c.size = int32(len(refs)), uint8(len(open))
			kept, refs = append(kept, c), append(refs, open...)
		}
	}
	s.clauses, s.refs = kept, refs
}

// propagate is [state.reduce] for renamed refs. It returns nil unless the clause is open.
func (s *state) propagate(refs []ref) []ref {
	open := refs[:0]
	for _, r := range refs {
		switch r {
		case trueRef:
			return nil
		case noRef:
		default:
			open = append(open, r)
		}
	}
	switch len(open) {
	case 0:
		s.refuted = true
	case 1:
		s.fix(s.literalOf(open[0]))
	default:
		return open
	}
	return nil
}
