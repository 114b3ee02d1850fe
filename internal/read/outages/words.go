package outages

import (
	"fmt"
	"strings"

	"quorate/internal/read/input"
)

// A change is what an event or a sample says of its series.
type change uint8

const (
	noChange  change = iota // an alert was acknowledged
	isUp                    // a state
	isDown                  // a state
	isUnknown               // a state: the monitor has no data
	recovers                // up again, so it was down before
	fires                   // an alert, which may be sent again while it lasts
	starts                  // one fault among possibly several
	ends                    // a fault or an alert
)

func (c change) fails() bool { return c == isDown || c == fires || c == starts }

// usualWords holds the folded words that changes are known by.
var usualWords = [...]string{
	noChange:  "acknowledged acknowledge",
	isUp:      "up online ok alive reachable available ready operational healthy normal running",
	isDown:    "down offline fail failed failure fault outage crash crashed dead unreachable unavailable notready unhealthy critical majoroutage partialoutage",
	isUnknown: "unknown nodata null nan undefined na none paused",
	recovers:  "recover recovered recovery repair repaired restore restored fixed",
	fires:     "firing problem alerting triggered trigger",
	starts:    "start begin",
	ends:      "end resolved resolve cleared",
}

// A vocabulary knows the words of one log's events.
type vocabulary struct {
	down, up []string // the user's own
	known    map[string]change
}

func newVocabulary(columns map[string]string) vocabulary {
	isBar := func(r rune) bool { return r == '|' }
	return vocabulary{strings.FieldsFunc(columns["down"], isBar), strings.FieldsFunc(columns["up"], isBar), map[string]change{}}
}

// given reports whether the user has given words.
func (v *vocabulary) given() bool { return len(v.down)+len(v.up) > 0 }

// change returns the meaning of a word. Of numbers, it knows only those that the user
// has given, and that if one of 0 and 1 is given the other is its opposite.
func (v *vocabulary) change(text string) (c change, known bool) {
	const notAWord, mostKept = ends + 1, 1000
	c, known = v.known[text]
	if !known {
		if c, known = v.lookUp(text); !known {
			c = notAWord
		}
		if len(v.known) < mostKept {
			v.known[text] = c
		}
	}
	return c, c != notAWord
}

func (v *vocabulary) lookUp(text string) (change, bool) {
	has := func(words []string, text string) bool {
		for _, word := range words {
			if strings.EqualFold(strings.TrimSpace(word), text) {
				return true
			}
		}
		return false
	}
	opposite := map[string]string{"0": "1", "1": "0"}[text]
	switch {
	case has(v.down, text):
		return isDown, true
	case has(v.up, text), opposite != "" && len(v.up) == 0 && has(v.down, opposite):
		return isUp, true
	case opposite != "" && len(v.down) == 0 && has(v.up, opposite):
		return isDown, true
	case text == "" || text == "-":
		return isUnknown, true
	}
	word := input.Fold(text)
	for prefix := range strings.SplitSeq(",fault,failure,outage,incident,downtime,maintenance,server,node,host,link", ",") {
		rest, found := strings.CutPrefix(word, prefix)
		for c, words := range usualWords {
			if found && isAmong(rest, words) {
				return change(c), true
			}
		}
	}
	return noChange, false
}

// A scale says what the numbers of a series mean.
type scale uint8

const (
	wordsOnly   scale = iota
	oneIsUp           // and 0 is down
	oneIsLikely       // as oneIsUp, provided that most values are 1
	oneIsDown         // and 0 is up
	kumaStatus        // as oneIsUp; 2 is down but not yet alerted, and 3 is in maintenance
	alertFiring       // as oneIsDown, and the series has samples only while its server is down
)

func (s scale) String() string {
	if s == oneIsDown || s == alertFiring {
		return "1 is down"
	}
	return "1 is up"
}

func scaleOfColumn(folded string) scale {
	switch {
	case isAmong(folded, upNames):
		return oneIsUp
	case isAmong(folded, downNames):
		return oneIsDown
	}
	return oneIsLikely
}

// scaleOfMetric knows Prometheus's own metrics, and the conventions of its exporters.
func scaleOfMetric(name string) scale {
	last := name[strings.LastIndexAny(name, "_:")+1:]
	switch {
	case name == "ALERTS":
		return alertFiring
	case name == "monitor_status":
		return kumaStatus
	case isAmong(last, "up success ready healthy online alive reachable available"), name == "etcd_server_has_leader":
		return oneIsUp
	}
	return wordsOnly
}

// truth returns the number for a value such as 1, 0.0, 100% or true.
func truth(text string) (float64, bool) {
	if n, ok := input.Digits(text); ok {
		return n, true
	}
	for n, words := range [...]string{"false no f", "true yes t"} {
		for word := range strings.FieldsSeq(words) {
			if strings.EqualFold(text, word) {
				return float64(n), true
			}
		}
	}
	return input.Number(text)
}

// changeOf reads a cell of a series.
func (p *parser) changeOf(text string, s *series) (change, error) {
	if s.scale == wordsOnly || p.words.given() || len(text) != 1 || text[0] > '9' || text[0] < '0' {
		if c, known := p.words.change(text); known {
			s.numeric = s.numeric || p.words.given() && text != "" && text[0] <= '9'
			return c, nil
		}
	}
	n, isNumber := truth(text)
	switch {
	case !isNumber || p.words.given():
		return 0, fmt.Errorf(`the event %.60q is neither down nor up; give the log's words with LogOptions.Columns "down=WORD|WORD,up=WORD", `+
			"or choose rows with LogOptions.Where", text)
	case s.scale == kumaStatus && n == 2:
		n = 0
	case s.scale == kumaStatus && n == 3:
		return isUnknown, nil
	case n != 0 && n != 1:
		return 0, fmt.Errorf("the value %.60q is neither 0 nor 1, so this is no series of up and down; export states such as "+
			`Prometheus's up, not averages or counts, choose rows with LogOptions.Where, or give the values with LogOptions.Columns "down=2|3,up=0"`, text)
	}
	s.numeric = true
	p.audit.noteNumber(n == 1, s.scale)
	if (n == 1) == (s.scale == oneIsDown || s.scale == alertFiring) {
		return isDown, nil
	}
	return isUp, nil
}
