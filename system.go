package quorate

import (
	"cmp"
	"encoding/json"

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
	System    *quorum.System
	FailProne *quorum.FailProne // nil if the file says nothing of failures
	Warnings  []string
}

// ReadSystem reads YAML or JSON with the keys elements, quorums and fail_prone, or
// the JSON of a [Result], whose votes make a voting system.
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
		return nil, cmp.Or(err, root.Errorf("a file with votes must be the JSON of solve"))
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
