package rules

import (
	"fmt"
	"strings"

	"quorate/quorum"
)

// count returns a number with its noun, as in "1 vote" and "2 votes".
func count(n int64, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// join returns words as a list in a sentence: "a, b and c".
func join(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " and " + words[last]
}

// list returns the names of some servers as a list in a sentence.
func (c *Cluster) list(s quorum.Set) string { return join(s.Names(c.servers)) }

// hold returns "a holds" or "a and b hold".
func (c *Cluster) hold(s quorum.Set) string {
	if s.Len() == 1 {
		return c.list(s) + " holds"
	}
	return c.list(s) + " hold"
}
