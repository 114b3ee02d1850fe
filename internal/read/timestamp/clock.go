package timestamp

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"
)

// An Order says how the numbers of a date such as 01/02/03 are arranged.
type Order string

// The orders. With none given, the dates of a file must settle it themselves.
const (
	DayFirst   Order = "dmy"
	MonthFirst Order = "mdy"
	YearFirst  Order = "ymd"
)

// earliestEpoch is the least number that is taken for seconds since 1970. It falls
// in 1973.
const earliestEpoch = 1e8

// A spreadsheet counts days from 30 December 1899. These are the start of 1970 and of 2100.
const firstSerial, lastSerial = 25569, 73051

// A Clock turns the stamps of one file into numbers: seconds since 1970 if the
// file is dated, and else the file's own numbers, in a unit that need not be known.
type Clock struct {
	order    Order
	zone     *time.Location // of stamps that name none
	places   map[string]*time.Location
	witness  struct{ day, month string } // a date that must have the day first, and one that must have the month
	dates    bool                        // whether a date was seen
	small    bool                        // whether a number below earliestEpoch was seen
	loose    bool                        // whether a number was seen that is not a date such as 20240131
	unserial bool                        // whether a number was seen that no spreadsheet would have for a recent day
	serial   bool                        // whether numbers are taken for a spreadsheet's days
	zoned    bool
	zoneless bool

	lastDay      [3]int  // the date that was resolved last
	lastMidnight float64 // its start in UTC
}

// NewClock returns a clock for the given order of dates and the given zone, either
// of which may be empty.
func NewClock(order Order, zone string) (*Clock, error) {
	c := &Clock{order: order, places: map[string]*time.Location{}}
	if order != "" && order != DayFirst && order != MonthFirst && order != YearFirst {
		return nil, fmt.Errorf("LogOptions.DateOrder %q is not one of dmy, mdy, ymd", order)
	}
	if zone != "" {
		var err error
		if c.zone, err = c.location(zone); err != nil {
			return nil, fmt.Errorf("LogOptions.TimeZone %q is not known; use a name such as Europe/Berlin, or an offset such as +01:00", zone)
		}
	}
	return c, nil
}

// Observe notes what a stamp shows about its file. That may change the [Reading], and
// the stamps that were resolved before must then be resolved again.
func (c *Clock) Observe(s Stamp) {
	switch s.form {
	case absent:
	case plain:
		_, spelled := s.spelledDate()
		c.small = c.small || s.number < earliestEpoch
		c.loose = c.loose || !spelled
		c.unserial = c.unserial || s.number < firstSerial || s.number > lastSerial
	default:
		c.dates = true
		c.zoned = c.zoned || s.zone != ""
		c.zoneless = c.zoneless || s.zone == ""
		c.observeOrder(s)
	}
}

// ObserveUnused notes the order of day and month in a text from a row that is not used.
func (c *Clock) ObserveUnused(text string) {
	if c.order == "" && c.witness.day == "" && c.witness.month == "" && len(text) > 2 && strings.ContainsAny(text[:3], "/.-") {
		if s, err := Parse(text); err == nil {
			c.observeOrder(s)
		}
	}
}

func (c *Clock) observeOrder(s Stamp) {
	if s.form != yearLast && s.form != dotted {
		return
	}
	for i, witness := range [...]*string{&c.witness.day, &c.witness.month} {
		if s.date[i] > 12 && s.date[1-i] <= 12 && *witness == "" {
			*witness = strings.Clone(s.text) // not a part of the file, which can then be freed
		}
	}
}

// Dated reports whether the numbers of this clock are seconds since 1970.
func (c *Clock) Dated() bool { return c.dates || c.serial || !c.small || !c.loose }

// TakeSerials makes the clock read numbers as a spreadsheet's dates, if all that it has
// observed can be. It reports whether that is a change.
func (c *Clock) TakeSerials() bool {
	if c.Dated() || c.unserial {
		return false
	}
	c.serial = true
	return true
}

// A Reading is what a clock has concluded from the stamps observed so far. A stamp
// resolves to the same number for as long as the Reading stays the same.
type Reading struct {
	dated, loose, dayFirst, monthFirst bool
}

// Reading returns the clock's present conclusions.
func (c *Clock) Reading() Reading {
	return Reading{c.Dated(), c.loose, c.witness.day != "", c.witness.month != ""}
}

// String says for people how times are read.
func (c *Clock) String() string {
	if !c.Dated() {
		return "times as plain numbers"
	}
	text := "times in UTC"
	if c.zone != nil {
		text = "times in " + c.zone.String()
	}
	switch {
	case c.serial:
		return text + ", as a spreadsheet's days"
	case c.order != "":
		return text + ", dates as " + string(c.order)
	case c.witness.month != "":
		return text + ", month first"
	case c.witness.day != "":
		return text + ", day first"
	}
	return text
}

// MixesZones reports whether UTC had to be assumed for some times, while others
// name their zone.
func (c *Clock) MixesZones() bool { return c.zoned && c.zoneless && c.zone == nil }

// Resolve returns the number for a stamp, the earlier one if it has two. Its errors have
// the same form as those of [Parse].
func (c *Clock) Resolve(s Stamp) (float64, error) {
	earlier, _, err := c.ResolveBoth(s)
	return earlier, err
}

// ResolveBoth returns the earliest and the latest number for a stamp. They differ only in
// the hour that comes twice when summer time ends.
func (c *Clock) ResolveBoth(s Stamp) (earlier, later float64, err error) {
	switch {
	case s.form != plain && !c.Dated():
		return 0, 0, errors.New("is a date, but the log's times are plain numbers")
	case s.form != plain:
		return c.resolveDate(s)
	case !c.Dated():
		return s.number, s.number, nil
	case c.serial && firstSerial <= s.number && s.number <= lastSerial:
		milliseconds := math.Round((s.number - firstSerial) * secondsInDay * 1e3)
		return c.resolveDate(s.at(time.UnixMilli(int64(milliseconds)).UTC(), ""))
	}
	if spelled, ok := s.spelledDate(); ok && (!c.loose || s.number < earliestEpoch) {
		return c.resolveDate(spelled)
	}
	if s.number < earliestEpoch {
		return 0, 0, errors.New("is a plain number, but the log's times are dates")
	}
	// Milli-, micro- and nanoseconds since 1970 are told by their size.
	for _, perSecond := range [...]float64{1, 1e3, 1e6, 1e9} {
		if s.number < 1000*earliestEpoch*perSecond {
			return s.number / perSecond, s.number / perSecond, nil
		}
	}
	return 0, 0, errors.New("is too large for a time since 1970")
}

// spelledDate reads a number such as 20240131 or 20240131140500 as a date.
func (s Stamp) spelledDate() (Stamp, bool) {
	const layout = "20060102150405"
	if n := len(s.text); s.form != plain || n != 8 && n != 12 && n != len(layout) {
		return s, false
	}
	t, err := time.Parse(layout[:len(s.text)], s.text)
	return s.at(t, ""), err == nil && 1970 <= t.Year() && t.Year() < 2100
}

func (c *Clock) resolveDate(s Stamp) (earlier, later float64, err error) {
	year, month, day, err := c.arrange(s)
	if err != nil {
		return 0, 0, err
	}
	if year < 100 {
		year = 1969 + (year+31)%100 // as POSIX has it
	}
	if date := [3]int{year, month, day}; date != c.lastDay {
		midnight := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
		if midnight.Day() != day || int(midnight.Month()) != month || year < 1000 {
			return 0, 0, errors.New("is not a day of the calendar")
		}
		c.lastDay, c.lastMidnight = date, float64(midnight.Unix())
	}
	if s.zone == "Z" || s.zone == "" && c.zone == nil {
		return c.lastMidnight + s.number, c.lastMidnight + s.number, nil
	}
	whole, fraction := math.Modf(s.number)
	in := func(zone *time.Location) time.Time {
		return time.Date(year, time.Month(month), day, 0, 0, int(whole), 0, zone)
	}
	// The given zone also settles what an abbreviation such as IST stands for.
	zone := c.zone
	if zone != nil && s.zone != "" {
		if name, _ := in(zone).Zone(); s.zone == name {
			t := float64(in(zone).Unix()) + fraction
			return t, t, nil
		}
	}
	if s.zone != "" {
		if zone, err = c.location(s.zone); err != nil {
			return 0, 0, fmt.Errorf("has the unknown or ambiguous zone %q; name the place with LogOptions.TimeZone", s.zone)
		}
	}
	first, last := sameOnTheWall(in(zone))
	return float64(first) + fraction, float64(last) + fraction, nil
}

// sameOnTheWall returns, in seconds since 1970, the first and the last moment at which
// the clocks of t's zone show what they show at t.
func sameOnTheWall(t time.Time) (first, last int64) {
	const furthestBack = 2 * time.Hour
	offset := func(t time.Time) int64 { _, seconds := t.Zone(); return int64(seconds) }
	first, last = t.Unix(), t.Unix()
	if before, after := offset(t.Add(-furthestBack)), offset(t.Add(furthestBack)); before > after {
		shift := time.Duration(before-after) * time.Second
		if offset(t) == after && offset(t.Add(-shift)) == before {
			first -= before - after
		}
		if offset(t) == before && offset(t.Add(shift)) == after {
			last += before - after
		}
	}
	return first, last
}

func (c *Clock) arrange(s Stamp) (year, month, day int, err error) {
	order := c.order
	dayFirst, monthFirst := c.witness.day, c.witness.month
	switch {
	case s.form == settled:
		order = YearFirst
	case order != "":
	case s.form == anyOrder:
		return 0, 0, 0, errors.New("does not show which number is the year; say with LogOptions.DateOrder dmy, mdy or ymd")
	case dayFirst != "" && monthFirst != "":
		return 0, 0, 0, fmt.Errorf("cannot be read: %q has the day first and %q the month; correct one of them", dayFirst, monthFirst)
	case monthFirst != "":
		order = MonthFirst
	case dayFirst != "", s.form == dotted, s.date[0] == s.date[1], min(s.date[0], s.date[1]) > 12:
		order = DayFirst
	default:
		return 0, 0, 0, errors.New("is ambiguous: no date in the log tells day from month; say which comes first with LogOptions.DateOrder dmy or LogOptions.DateOrder mdy")
	}
	switch order {
	case DayFirst:
		return s.date[2], s.date[1], s.date[0], nil
	case MonthFirst:
		return s.date[2], s.date[0], s.date[1], nil
	}
	return s.date[0], s.date[1], s.date[2], nil
}

// zoneHours holds the abbreviations of RFC 822, and others that have one meaning.
var zoneHours = map[string]int{
	"": 0, "Z": 0, "UT": 0, "UTC": 0, "GMT": 0,
	"EST": -5, "EDT": -4, "CST": -6, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7,
	"WET": 0, "WEST": 1, "BST": 1, "CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3,
	"SGT": 8, "HKT": 8, "JST": 9, "KST": 9, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13,
}

func (c *Clock) location(name string) (zone *time.Location, err error) {
	if zone, ok := c.places[name]; ok {
		return zone, nil
	}
	if hours, ok := zoneHours[strings.ToUpper(name)]; ok {
		zone = time.FixedZone(name, hours*3600)
	} else if name[0] == '+' || name[0] == '-' {
		zone, err = offsetZone(name)
	} else {
		zone, err = time.LoadLocation(name)
	}
	if err == nil {
		c.places[strings.Clone(name)] = zone
	}
	return zone, err
}

// offsetZone reads an offset such as +2, -0330 or +05:45.
func offsetZone(name string) (*time.Location, error) {
	digits := strings.Replace(name, ":", "", 1)
	if len(digits) <= len("+00") {
		digits += "00"
	}
	n, err := strconv.Atoi(digits)
	if err != nil || max(n, -n) > 1400 || max(n, -n)%100 > 59 {
		return nil, strconv.ErrRange
	}
	return time.FixedZone(name, n/100*3600+n%100*60), nil
}

// Format writes one of the clock's numbers for people.
func (c *Clock) Format(t float64) string {
	if !c.Dated() {
		return strconv.FormatFloat(t, 'g', 7, 64)
	}
	zone := time.UTC
	if c.zone != nil {
		zone = c.zone
	}
	return strings.TrimSuffix(time.Unix(int64(t), 0).In(zone).Format("2006-01-02 15:04"), " 00:00")
}
