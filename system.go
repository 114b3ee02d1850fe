package quorate

import (
	"cmp"
	"encoding/json"
	"time"

	"quorate/analysis/balance"
	"quorate/analysis/verify"
	"quorate/internal/read/input"
	"quorate/internal/read/systemfile"
	"quorate/internal/read/yamldoc"
	"quorate/netsim"
	"quorate/quorum"
)

// A SystemFile is a quorum system as a file gives it, for the packages
// [quorate/analysis/balance] and [quorate/analysis/verify].
type SystemFile struct {
	// System always names the elements. It has no quorums if the file has read and write
	// quorums, or fail-prone sets alone.
	System    *quorum.System
	FailProne *quorum.FailProne // nil if the file says nothing of failures
	Warnings  []string

	ReadWrite *quorum.ReadWrite // nil unless reads and writes have their own quorums
	// Capacity and Latency have an entry for each element, or none.
	Capacity []quorum.Capacity
	Latency  []time.Duration
}

// Families returns the read and the write quorums. Without ReadWrite, both are System.
func (f *SystemFile) Families() quorum.ReadWrite {
	if f.ReadWrite != nil {
		return *f.ReadWrite
	}
	return quorum.ReadWrite{Reads: f.System, Writes: f.System}
}

// ReadSystem reads a system file, in YAML or JSON, or the JSON of a [Result], whose
// votes make a voting system.
func ReadSystem(name string, data []byte) (*SystemFile, error) {
	root, err := yamldoc.Parse(name, data)
	if err != nil {
		return nil, err
	}
	if systemfile.HasVotes(root) {
		return readResultSystem(root, data)
	}
	f, err := systemfile.Read(root)
	return (*SystemFile)(f), err
}

func readResultSystem(root *yamldoc.Node, data []byte) (*SystemFile, error) {
	text, err := input.Text(root.File, data)
	if err != nil || !json.Valid([]byte(text)) {
		return nil, cmp.Or(err, root.Errorf("a file with votes alone must be the JSON of solve; a system file also needs quorums, reads or writes, as in {threshold: 2}"))
	}
	f, err := ReadVotes(root.File, data)
	if err != nil {
		return nil, err
	}
	votes, warnings, err := f.For(f.Servers())
	if err != nil {
		return nil, err
	}
	return &SystemFile{System: quorum.VotingSystem(f.Servers(), votes), Warnings: warnings}, nil
}

// ReadStrategy reads a strategy over the given elements, for [balance.Score]. A file with
// one list of quorums gives the same strategy for reads and writes.
func ReadStrategy(name string, data []byte, elements []string) (reads, writes balance.Strategy, err error) {
	if len(elements) > quorum.MaxElements {
		return nil, nil, input.Invalidf("%d elements are too many: the limit is %d", len(elements), quorum.MaxElements)
	}
	shares := func(picks []systemfile.Pick) (s balance.Strategy) {
		for _, pick := range picks {
			s = append(s, balance.Share{Set: pick.Set, Exact: pick.Weight})
		}
		return s
	}
	readPicks, writePicks, err := systemfile.ReadStrategy(name, data, elements)
	return shares(readPicks), shares(writePicks), err
}

// FailProneSets returns the fail-prone system whose sets have the given names.
func FailProneSets(sys *quorum.System, sets [][]string) (quorum.FailProne, error) {
	if err := sys.Validate(); err != nil {
		return quorum.FailProne{}, err
	}
	named, err := systemfile.Sets(sys.Elements, sets)
	return quorum.FailProne{Sets: named}, err
}

// FailProneDomains returns the fail-prone system in which the servers of any one of
// a model's domains may fail, or any one server that is in none. The servers must
// be the system's elements: by name, or in order if the two share no name.
func FailProneDomains(sys *quorum.System, model *netsim.Model) (failProne quorum.FailProne, warnings []string, err error) {
	return verify.Domains(sys, model)
}
