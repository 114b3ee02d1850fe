package batch

import (
	"fmt"
	"reflect"
	"strings"

	"quorate"
)

// Settings are all that decides a run's result, apart from its input. Fields that a
// plan leaves at their defaults are absent from the JSON, so that a run keeps its id
// when later versions add settings.
type Settings struct {
	Partitions Partitions  `json:"partitions,omitzero"`
	Rescore    *Partitions `json:"rescore,omitempty"`

	// A run either solves, or scores named votes. Of the requirements, those have only a rule.
	Backend      Backend      `json:"backend,omitzero"`
	Requirements Requirements `json:"requirements,omitzero"`
	Limits       Limits       `json:"limits,omitzero"`
	Votes        *NamedVotes  `json:"votes,omitempty"`

	// Frontier asks a search for the frontier of latency and downtime. Certificates names
	// the folder for its proof, relative to the plan.
	Frontier     bool   `json:"frontier,omitempty"`
	Certificates string `json:"certificates,omitempty"`
}

// Partitions says how a model becomes a partition table.
type Partitions struct {
	Method   string  `json:"method,omitempty"`
	Duration string  `json:"duration,omitempty"`
	Seed     *uint64 `json:"seed,omitempty"`
}

// A Backend names a backend and the solver that it drives.
type Backend struct {
	Name   string `json:"name"`
	Solver string `json:"solver,omitempty"`
}

func (b Backend) String() string { return strings.TrimSuffix(b.Name+"/"+b.Solver, "/") }

// Requirements are the hard constraints on votes.
type Requirements struct {
	MaxVote    int64              `json:"max_vote,omitempty"`
	MaxVoters  int                `json:"max_voters,omitempty"`
	Fix        quorate.Assignment `json:"fix,omitzero"`
	Survive    []string           `json:"survive,omitempty"`
	Target     string             `json:"target,omitempty"`
	Rule       string             `json:"rule,omitempty"`
	MaxLatency string             `json:"max_latency,omitempty"`
	Leader     string             `json:"leader,omitempty"`
}

// Limits bound the work of one run, and say how close to the best is close enough.
type Limits struct {
	TimeLimit string   `json:"time_limit,omitempty"`
	Gap       float64  `json:"gap,omitempty"`
	Threads   int      `json:"threads,omitempty"`
	Tolerance *float64 `json:"tolerance,omitempty"`
}

// NamedVotes are votes by server name, with a name to compare them under.
type NamedVotes struct {
	Name  string             `json:"name"`
	Votes quorate.Assignment `json:"votes"`
}

// A Generator says which Barabási–Albert model is a run's input.
type Generator struct {
	Routers int     `json:"routers"`
	Servers int     `json:"servers"`
	Seed    uint64  `json:"seed"`
	Links   int     `json:"links,omitempty"`
	Units   string  `json:"units,omitempty"`
	Spread  float64 `json:"spread,omitempty"`
}

// Terms describes some settings for people, as a key=value for each
// field that is set.
func Terms[T Partitions | Requirements | Limits | Generator | fileOptions](settings T) []string {
	var terms []string
	for field, value := range reflect.ValueOf(settings).Fields() {
		if value.IsZero() {
			continue
		}
		key, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if list, ok := value.Interface().([]string); ok {
			terms = append(terms, key+"="+strings.Join(list, "+"))
		} else if value.Kind() == reflect.Map {
			terms = append(terms, key+"="+strings.TrimPrefix(fmt.Sprint(value), "map"))
		} else {
			terms = append(terms, fmt.Sprint(key, "=", reflect.Indirect(value)))
		}
	}
	return terms
}

// SearchTerms describes what a run is asked for, apart from its backend and its table.
func (s Settings) SearchTerms() []string {
	terms := append(Terms(s.Requirements), Terms(s.Limits)...)
	if s.Frontier {
		terms = append(terms, "frontier")
	}
	return terms
}

// The names of the baselines in summaries.
const (
	EqualName    = "equal"
	AmirWoolName = "amir-wool"
	CurrentName  = "current"
)

// Method names what gives the run its votes: the backend, or the named votes.
func (s Settings) Method() string {
	if s.Votes != nil {
		return s.Votes.Name
	}
	return s.Backend.String()
}
