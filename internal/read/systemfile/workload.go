package systemfile

import (
	"cmp"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"quorate/internal/read/input"
	"quorate/internal/read/quantity"
	"quorate/internal/read/yamldoc"
	"quorate/quorum"
)

// wholeFraction matches the exact figures that balance prints, which may be long.
var wholeFraction = regexp.MustCompile(`^([1-9]\d*|0)/[1-9]\d*$`)

// longestFraction is the most characters of one. A count in the pattern would take
// milliseconds to compile, at the start of every command.
const longestFraction = 2001

// Exact reads a number that is not negative, written as 0.25, 25% or 1/4. A decimal
// counts as it is written, so 0.1 is exactly a tenth.
func Exact(text string) (*big.Rat, error) {
	text = strings.TrimSpace(text)
	if compact := strings.ReplaceAll(text, " ", ""); len(compact) <= longestFraction && wholeFraction.MatchString(compact) {
		exact, _ := new(big.Rat).SetString(compact) // the pattern admits nothing else
		return exact, nil
	}
	digits, percent := strings.CutSuffix(text, "%")
	x, ok := input.Number(strings.TrimSpace(digits))
	switch {
	case input.CommaInDoubt(digits):
		return nil, input.Invalidf("the comma in %.60q is ambiguous; leave it out, or write a decimal point", text)
	case !ok || x < 0 || x != 0 && math.Abs(math.Log10(x)) > 30:
		return nil, input.Invalidf("expected a number that is not negative, such as 200, 0.25, 25%% or 1/4; found %.60q", text)
	}
	exact, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'e', -1, 64))
	if percent {
		exact.Quo(exact, big.NewRat(100, 1))
	}
	return exact, nil
}

func readExact(node *yamldoc.Node) (*big.Rat, error) {
	text, err := node.Text()
	if err != nil {
		return nil, err
	}
	exact, err := Exact(text)
	if err != nil {
		return nil, node.Errorf("%w", err)
	}
	return exact, nil
}

// perElement reads a map that has a value for every element. It returns nil for an absent node.
func perElement[T any](u universe, node *yamldoc.Node, what string, read func(*yamldoc.Node) (T, error)) ([]T, error) {
	entries, err := node.Entries()
	if node == nil || err != nil {
		return nil, err
	}
	values := make([]T, len(u.names))
	var seen quorum.Subset
	for _, e := range entries {
		if seen, err = u.add(seen, e.Key.Value); err != nil {
			return nil, e.Key.Errorf("%w", err)
		}
		if values[u.index[e.Key.Value]], err = read(e.Value); err != nil {
			return nil, err
		}
	}
	if missing := quorum.Span(0, len(u.names)).Minus(seen); missing.Len() > 0 {
		return nil, node.Errorf("there is no %s for %s; give one for every element", what, input.List(missing.Names(u.names)))
	}
	return values, nil
}

func readVotes(node *yamldoc.Node) (int64, error) {
	votes, err := node.Int()
	if err == nil && (votes < 0 || votes > quorum.MaxVote) {
		err = node.Errorf("votes must be from 0 to %d", int64(quorum.MaxVote))
	}
	return votes, err
}

// readCapacity reads {read: R, write: W}, or one number for both.
func readCapacity(node *yamldoc.Node) (c quorum.Capacity, err error) {
	fields := map[string]*yamldoc.Node{"read": node, "write": node}
	if node.Kind == yamldoc.Map {
		if fields, err = node.Fields("read", "write"); err != nil || len(fields) < 2 {
			return c, cmp.Or(err, node.Errorf("a capacity needs both read and write, or one number for both"))
		}
	}
	if c.Read, err = readExact(fields["read"]); err != nil {
		return c, err
	}
	if c.Write, err = readExact(fields["write"]); err == nil && (c.Read.Sign() == 0 || c.Write.Sign() == 0) {
		err = node.Errorf("a capacity must be above 0")
	}
	return c, err
}

func readLatency(node *yamldoc.Node) (time.Duration, error) {
	text, err := node.Text()
	if err != nil {
		return 0, err
	}
	latency, err := quantity.Duration(text, quantity.Millisecond)
	switch {
	case err != nil:
		return 0, node.Errorf("%w", err)
	case latency > 24*time.Hour:
		return 0, node.Errorf("%s is too long for a latency: the limit is a day", node)
	}
	return latency, nil
}

// A Pick is a set with the weight by which a strategy picks it.
type Pick struct {
	Set    quorum.Subset
	Weight *big.Rat
}

// ReadStrategy reads a list of {quorum, load} for reads and writes alike, or such a list
// under each of the keys reads and writes. The JSON of balance is taken too.
func ReadStrategy(name string, data []byte, elements []string) (reads, writes []Pick, err error) {
	root, err := yamldoc.Parse(name, data)
	if err != nil {
		return nil, nil, err
	}
	lists := [2]*yamldoc.Node{root, root}
	if root.Kind == yamldoc.Map {
		entries, _ := root.Entries() // it is a map
		for i, key := range []string{"reads", "writes"} {
			at := slices.IndexFunc(entries, func(e yamldoc.Entry) bool {
				return strings.EqualFold(e.Key.Value, key) || e.Key.Value == "quorum_loads"
			})
			if at < 0 {
				return nil, nil, root.Errorf("a strategy is a list such as [{quorum: [a, b], load: 1/3}], or one such list under each of reads and writes")
			}
			lists[i] = entries[at].Value
		}
	}
	u := universeOf(elements)
	if reads, err = u.picks(lists[0]); err == nil {
		writes, err = u.picks(lists[1])
	}
	return reads, writes, err
}

func (u universe) picks(list *yamldoc.Node) ([]Pick, error) {
	items, err := list.Items()
	if err != nil {
		return nil, err
	}
	picks := make([]Pick, len(items))
	for i, item := range items {
		fields, err := item.Fields("quorum", "load", "exact")
		weight := cmp.Or(fields["exact"], fields["load"])
		if err != nil || fields["quorum"] == nil || weight == nil {
			return nil, cmp.Or(err, item.Errorf("each entry of a strategy needs a quorum and its load, as in {quorum: [a, b], load: 1/3}"))
		}
		if picks[i].Set, err = u.set(fields["quorum"]); err != nil {
			return nil, err
		}
		if picks[i].Weight, err = readExact(weight); err != nil {
			return nil, err
		}
	}
	return picks, nil
}
