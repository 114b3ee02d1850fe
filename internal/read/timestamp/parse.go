// Package timestamp reads the times in a log, however they are spelled.
//
// One time cannot always be read alone: 01/02/2024 needs the other dates of its
// file to tell day from month. So [Parse] only takes a text apart, and a [Clock]
// observes the parts of all the times and turns each into a number.
package timestamp

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"quorate/internal/read/input"
)

// A Stamp is a time as it was written.
type Stamp struct {
	text   string
	form   form
	date   [3]int  // year, month and day, unless the form says otherwise
	number float64 // the seconds since midnight, or the whole of a plain number
	zone   string  // an offset, abbreviation or place; empty if none is given
}

type form uint8

const (
	absent   form = iota
	plain         // a number
	settled       // a date whose parts are known
	yearLast      // 01/02/2024 or 01/02/24, kept in the order written
	dotted        // 01.02.2024, which by custom has the day first
	anyOrder      // 01-02-03, where even the year is in doubt
)

const (
	secondsInDay = 24 * 60 * 60
	longestStamp = 200 // bytes
)

// IsZero reports whether s holds no time.
func (s Stamp) IsZero() bool { return s.form == absent }

func (s Stamp) String() string { return s.text }

var errSpelling = errors.New("is not a date or a number; write it as 2024-01-31 14:05")

var (
	basicISO    = regexp.MustCompile(`^(\d{4})(\d\d)(\d\d)[T _-]?(\d\d):?(\d\d):?(\d\d)?([.,]\d+)?(Z|[-+][\d:]+)?$`)
	timeOfDay   = regexp.MustCompile(`(?i)(?:^|[\sT_:,-])(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))?(?:\s*([ap])\.?m\b\.?)?`)
	zoneOffset  = regexp.MustCompile(`(?i)^\s*(?:UTC|GMT)?\s*([-+]\d{1,2}(?::?\d\d)?)\b(?:\s*(?:\[.*\]|\(.*\)|[a-z]+|[-+]\d+))?`)
	zoneName    = regexp.MustCompile(`^\s*[\[(]?([A-Z]\w+/[\w/+-]+|[A-Z]{1,5}\b|z\b|utc\b)[\])]?`)
	dateElement = regexp.MustCompile(`\d+|\pL+`)
)

// Parse takes a date or a number apart. An error's message is the end of a sentence
// whose subject is the text, such as "has no year".
func Parse(text string) (Stamp, error) {
	if len(text) > longestStamp {
		return Stamp{}, errSpelling
	}
	s := Stamp{text: text}
	if whole, ok := input.Digits(text); ok {
		s.form, s.number = plain, whole
		return s, nil
	}
	text = input.Narrow(text)
	if t, zone, ok := parseISO(text); ok {
		return s.at(t, zone), nil
	}
	if number, ok := input.Number(input.Ungroup(strings.TrimPrefix(text, "@"))); ok && !strings.HasSuffix(text, "%") {
		s.form, s.number = plain, number
		return s, nil
	}
	if m := basicISO.FindStringSubmatch(text); m != nil {
		text = m[1] + "-" + m[2] + "-" + m[3] + " " + m[4] + ":" + m[5] + ":" + (m[6] + "00")[:2] + m[7] + m[8]
	}
	date, err := s.cutTime(strings.Join(strings.Fields(text), " "))
	if err != nil {
		return Stamp{}, err
	}
	return s, s.setDate(date)
}

// parseISO is a short cut for the commonest spellings, ten times as fast as the
// patterns that read all the others.
func parseISO(text string) (t time.Time, zone string, ok bool) {
	if len(text) < len(time.DateTime) || text[4] != '-' {
		return t, "", false
	}
	layout := time.DateTime
	if text[len(time.DateOnly)] == 'T' {
		layout = "2006-01-02T15:04:05"
	}
	if i := strings.IndexAny(text[len(layout):], "Z+-"); i >= 0 {
		layout, zone = layout+"Z07:00", text[len(layout)+i:]
	}
	t, err := time.Parse(layout, text)
	return t, zone, err == nil
}

func (s Stamp) at(t time.Time, zone string) Stamp {
	s.form, s.zone = settled, zone
	s.date = [3]int{t.Year(), int(t.Month()), t.Day()}
	s.number = float64(t.Hour()*3600+t.Minute()*60+t.Second()) + float64(t.Nanosecond())/1e9
	return s
}

// cutTime takes the time of day and the zone out of a text, and returns the rest.
func (s *Stamp) cutTime(text string) (date string, err error) {
	m := timeOfDay.FindStringSubmatch(text)
	if m == nil {
		return text, nil
	}
	hour, _ := strconv.Atoi(m[1])
	minute, _ := strconv.Atoi(m[2])
	second, _ := input.Number(m[3])
	if m[4] != "" && hour > 12 || minute > 59 || second >= 61 {
		return "", errors.New("has no such time of day")
	}
	switch strings.ToLower(m[4]) {
	case "a":
		hour %= 12
	case "p":
		hour = hour%12 + 12
	}
	if s.number = float64(hour*3600+minute*60) + second; hour > 23 && s.number != secondsInDay {
		return "", errors.New("has no such time of day")
	}
	before, after, _ := strings.Cut(text, m[0])
	zone := zoneOffset.FindStringSubmatch(after)
	if zone == nil {
		zone = zoneName.FindStringSubmatch(after)
	}
	if zone != nil {
		s.zone, after = zone[1], after[len(zone[0]):]
	}
	return before + " " + after, nil
}

// setDate reads a date of three numbers, or of two and the name of a month.
func (s *Stamp) setDate(text string) error {
	var numbers []string
	month := 0
	for _, element := range dateElement.FindAllString(text, -1) {
		word := strings.ToLower(element)
		switch m := monthOf(word); {
		case word[0] <= '9' && len(word) <= 4:
			numbers = append(numbers, word)
		case m > 0 && month == 0:
			month = m
		case !isFiller(word):
			return errSpelling
		}
	}
	value := func(i int) int { n, _ := strconv.Atoi(numbers[i]); return n }
	switch {
	case month > 0 && len(numbers) == 1:
		return errors.New("has no year")
	case month > 0 && len(numbers) == 2 && len(numbers[0]) == 4:
		s.form, s.date = settled, [3]int{value(0), month, value(1)}
	case month > 0 && len(numbers) == 2:
		s.form, s.date = settled, [3]int{value(1), month, value(0)}
	case month == 0 && len(numbers) == 3:
		s.form, s.date = numericForm(text, numbers), [3]int{value(0), value(1), value(2)}
	default:
		return errSpelling
	}
	return nil
}

func numericForm(text string, numbers []string) form {
	switch {
	case len(numbers[0]) == 4:
		return settled
	case strings.Contains(text, "."):
		return dotted
	case len(numbers[2]) == 4 || strings.Contains(text, "/"):
		return yearLast
	}
	return anyOrder
}

// monthOf returns the month whose English name starts with word, or 0.
func monthOf(word string) int {
	for m := time.January; m <= time.December; m++ {
		if abbreviates(word, m.String()) {
			return int(m)
		}
	}
	return 0
}

// isFiller reports whether a word in a date adds nothing to it.
func isFiller(word string) bool {
	for d := time.Sunday; d <= time.Saturday; d++ {
		if abbreviates(word, d.String()) {
			return true
		}
	}
	return slices.Contains([]string{"st", "nd", "rd", "th", "of", "at", "年", "月", "日"}, word)
}

func abbreviates(word, name string) bool {
	return len(word) >= 3 && len(word) <= len(name) && strings.EqualFold(word, name[:len(word)])
}
