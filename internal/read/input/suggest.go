package input

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// longestSuggested keeps the quadratic edit distance away from huge words.
const longestSuggested = 200

// Suggest returns the end of a message about an unknown word: a question that
// offers the nearest known one, or nothing if none is near.
func Suggest(word string, known []string) string {
	if len(word) > longestSuggested {
		return ""
	}
	nearest, limit := "", max(2, len(word)/2)+1
	for _, k := range known {
		if d := levenshtein.ComputeDistance(strings.ToLower(word), strings.ToLower(k)); d < limit {
			nearest, limit = k, d
		}
	}
	if nearest == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %q?", nearest)
}
