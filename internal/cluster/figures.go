package cluster

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"quorate/internal/read/input"
	"quorate/netsim"
)

// figures are a server's mean times to failure and to repair, in hours, and where they
// come from. The zero value is none.
type figures struct {
	mttf, mttr float64
	basis      string
}

// fewOutages is the count below which a rate is rough. With ten, its standard error is
// still a third of it.
const fewOutages = 10

// TakeFigures gives each server the figures that a log measures for the server of the
// same name. The name is the log's, for messages.
//
// A server that never failed is given half an outage, which is the mean rate under
// Jeffreys' prior, and the others' mean time to repair.
func (c *Cluster) TakeFigures(name string, log *netsim.Log) error {
	rates := log.MeanTimes()
	if rates == nil {
		return input.Errorf(name, 0, "the log's times are plain numbers of no known unit, so it gives no times to failure or to repair")
	}
	var outages, down float64
	for _, r := range rates {
		outages, down = outages+float64(r.Outages), down+float64(r.Outages)*r.MTTR
	}
	if down == 0 {
		return input.Errorf(name, 0, "the log has no outage of any of %s", input.List(c.Servers()))
	}
	var rough []string
	for i, logged := range log.Servers() {
		at := slices.Index(c.Servers(), logged)
		if at < 0 {
			continue
		}
		s, r := &c.servers[at], rates[i]
		switch {
		case r.Observed == 0, r.Outages == 0 && s.device: // few logs watch a quorum device
			continue
		case r.Outages == 0:
			s.figures = figures{2 * r.Observed, down / outages, "no outage in " + hours(r.Observed) + ", counted as half of one"}
		case r.MTTF == 0:
			c.note("%s: %q is down for the whole log, so it is given no figures", name, s.name)
			continue
		default:
			s.figures = figures{r.MTTF, cmp.Or(r.MTTR, down/outages), fmt.Sprintf("%s in %s", count(r.Outages, "outage"), hours(r.Observed))}
		}
		if c.logged = true; r.Outages < fewOutages {
			rough = append(rough, s.name)
		}
	}
	if rough != nil {
		c.note("the figures of %s rest on under %d outages each, so their differences may be chance; quorate solve on the log itself tests that", input.List(rough), fewOutages)
	}
	c.sources = append(c.sources, name)
	return nil
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// hours returns a time to three digits, in the unit that reads best.
func hours(h float64) string {
	amount, unit := h*3600, "s"
	switch {
	case h >= 72:
		amount, unit = h/24, "d"
	case h >= 1:
		amount, unit = h, "h"
	case h >= 1.0/60:
		amount, unit = h*60, "min"
	}
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", amount), 64) // it was just printed
	return strconv.FormatFloat(rounded, 'f', -1, 64) + unit
}
