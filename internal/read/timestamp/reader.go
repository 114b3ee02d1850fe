package timestamp

import (
	"regexp"
	"strings"
)

// A Reader is like [Parse], but fast for a long series of times. Once two in a row are of
// the same hour, it gets the others of that hour by changing the minutes and seconds. The
// zero value is ready to use.
type Reader struct {
	before, after string // the text around the minutes and seconds of the last time
	hour          Stamp  // the start of its hour, if that is known yet
}

// Parse takes a date or a number apart.
func (r *Reader) Parse(text string) (Stamp, error) {
	before, seconds, after, ok := cutMinutes(text)
	if !ok || len(text) > longestStamp {
		return Parse(text)
	}
	if before != r.before || after != r.after {
		r.before, r.after, r.hour = before, after, Stamp{}
		return Parse(text)
	}
	if r.hour.IsZero() {
		hour, err := Parse(before + "00:00" + after)
		// If other minutes do not move the time by as much, they are not its minutes.
		later, _ := Parse(before + "59:59" + after)
		if err != nil || later.number-hour.number != 59*60+59 {
			return Parse(text)
		}
		r.hour = hour
	}
	s := r.hour
	s.text, s.number = text, s.number+seconds
	return s, nil
}

// cutMinutes splits a text around the mm, mm:ss or mm:ss.fff after its first colon.
func cutMinutes(text string) (before string, seconds float64, after string, ok bool) {
	under60 := func(s string) (float64, bool) {
		if len(s) < 3 || s[0] != ':' || s[1]-'0' > 5 || s[2]-'0' > 9 {
			return 0, false
		}
		return float64((s[1]-'0')*10 + s[2] - '0'), true
	}
	colon := max(strings.IndexByte(text, ':'), 0)
	minutes, ok := under60(text[colon:])
	if !ok {
		return "", 0, "", false
	}
	before, after = text[:colon+1], text[colon+3:]
	if seconds, ok = under60(after); ok {
		after = after[3:]
		if len(after) > 1 && after[0] == '.' && after[1]-'0' <= 9 {
			fraction, scale := 0.0, 1.0
			for after = after[1:]; after != "" && after[0]-'0' <= 9; after = after[1:] {
				fraction, scale = fraction*10+float64(after[0]-'0'), scale*10
			}
			seconds += fraction / scale
		}
	}
	return before, minutes*60 + seconds, after, after == "" || strings.IndexByte(" Z+-", after[0]) >= 0
}

// InZone returns the stamp in the named zone, unless it names one itself.
func (s Stamp) InZone(zone string) Stamp {
	if s.zone == "" && s.form != plain {
		s.zone = zone
	}
	return s
}

var remark = regexp.MustCompile(`(?:[(\[]\s*|[ _])(?:(?:UTC|GMT)\s*([-+][\d:]+)|([A-Z]\w+/[\w/+-]+)|([A-Za-z]{3,4}))\s*[)\]]?$`)

// ZoneOfColumn returns the zone with which the name of a column ends, as in
// "Start (CET)" and "time_utc", or "" if there is none.
func ZoneOfColumn(name string) string {
	m := remark.FindStringSubmatch(name)
	if m == nil {
		return ""
	}
	if _, known := zoneHours[strings.ToUpper(m[3])]; !known || m[3] != strings.ToUpper(m[3]) && m[3] != "utc" {
		return ""
	}
	return m[1] + m[2] + m[3]
}

// IsTimeOfDay reports whether a text starts like 9:30 or 14:05:00, with no date.
func IsTimeOfDay(text string) bool {
	colon := strings.IndexByte(text, ':')
	return (colon == 1 || colon == 2) && text[0]-'0' <= 9 && text[colon-1]-'0' <= 9
}
