package quorate

import (
	"quorate/backends"
	"quorate/quorum"
)

// A FrontierPoint is votes whose downtime cannot fall without their commit latency rising.
type FrontierPoint struct {
	MS     float64    `json:"ms"`
	Leader string     `json:"leader"`
	Votes  Assignment `json:"votes"`
	quorum.Score
	// Status is optimal if it is proved that no allowed votes are as good in one figure
	// and better in the other.
	Status backends.Status `json:"status"`
}
