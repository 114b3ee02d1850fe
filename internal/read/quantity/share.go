package quantity

import (
	"strings"

	"quorate/internal/read/input"
)

// Share returns a share from 0 to 1, which is written as a fraction (0.01, 1e-2) or as
// a percentage (1%). An error matches quorum.ErrInvalid.
func Share(text string) (float64, error) {
	share, ok := input.Number(text)
	number, percent := strings.CutSuffix(strings.TrimSpace(input.Narrow(text)), "%")
	switch {
	case !ok:
		return 0, input.Invalidf("expected a share such as 0.01 or 1%%, found %.60q", text)
	case !percent && 1 < share && share <= 100:
		return 0, input.Invalidf("the share %.60s is outside 0..1; for a percentage, write %.60s%%", number, number)
	case share < 0 || share > 1:
		return 0, input.Invalidf("the share %.60s is outside 0..1", strings.TrimSpace(text))
	}
	return max(share, 0), nil // not −0
}
