package report

import (
	"cmp"
	_ "embed" // for the page's template and style sheet
	"fmt"
	"html/template"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"quorate"
	"quorate/analysis/latency"
	"quorate/internal/app/optionname"
	"quorate/internal/version"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

var (
	//go:embed page.html
	pageHTML string
	//go:embed page.css
	pageCSS string
)

// pageTemplate is parsed on first use, so that other commands do not wait for it.
var pageTemplate = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("page").Funcs(template.FuncMap{
		"name": Name, "flags": optionname.Flags, "sentence": sentence, "unbroken": unbroken,
		"style": func() template.CSS { return template.CSS(pageCSS) },
		"add":   func(a, b float64) float64 { return a + b },
		"times": func(a, b float64) float64 { return math.Round(a*b*10) / 10 },
		"float": func(i int) float64 { return float64(i) },
	}).Parse(pageHTML))
})

const (
	// pageRows is the length of each ranking on a page.
	pageRows = 5
	// The drawing marks up to culpritCauses causes, if they have at least
	// culpritShare of the first one's downtime.
	culpritCauses, culpritShare = 3, 0.1
)

// A webPage is what the template shows. It is for someone who decides, so it opens with
// what to do, and keeps the terms of the field to the last paragraphs. Parts that are
// empty are left out.
type webPage struct {
	Product, Input, Version string
	Date                    time.Time

	// Headline is the recommendation, in one sentence. Lead qualifies it.
	Headline string
	Lead     []string
	Figures  []keyFigure
	Warnings []string
	Conflict *quorate.Conflict

	Stories  []pageTable
	Survival *pageTable
	Votes    *pageTable
	Charts   []barChart // of downtimes
	Drawing  *drawing
	Latency  []string
	Frontier *pageTable
	Plot     template.URL // of the frontier
	Causes   []barChart
	Varied   *pageTable

	Rule, Method []string

	rounding
	device string // the host of the quorum device, if there is one
}

// A keyFigure is one of the few large numbers under the headline.
type keyFigure struct{ Label, Value, Note string }

// A pageTable is a section with a table, and text before and after it.
type pageTable struct {
	Title, Intro string
	Head         []pageCell
	Rows         [][]pageCell
	Notes        []string
}

// A pageCell has a class of the style sheet, and may have a remark in small print.
type pageCell struct{ Text, Class, Remark string }

// A barChart is a section with a ranking.
type barChart struct {
	Title, Intro, Class string
	Bars                []bar
	Notes               []string
}

type bar struct {
	Label, Remark, Tag, Value string
	Length                    float64 // from 0 to 1
	Chosen                    bool
}

// newPage starts a page with what all have. The model may be nil.
func newPage(in *quorate.Input, m *netsim.Model, rule rules.Name, options map[string]string, source quorate.Source, warnings []string) *webPage {
	p := &webPage{
		Product: productName(rule), Version: version.String(), Date: time.Now(), Warnings: slices.Clone(warnings),
		Rule: ruleSentences(rule, options), rounding: roundingOf(m, source), device: options["device_host"],
		// The folders are no business of whoever gets the page.
		Input: Name(filepath.Base(in.Name)),
	}
	p.Method = []string{"Source of the figures: " + Name(strings.TrimSuffix(source.Summary, ".")) + "."}
	if source.Margin > 0 {
		p.Method[0] += fmt.Sprintf(" The downtime is known to within %s a year, at 95%% confidence.", rounding{}.downtime(source.Margin))
	}
	if p.rough {
		p.Method = append(p.Method, "Some failure rates were assumed, so take the downtimes as rough.")
	} else {
		p.Method = append(p.Method, "Downtimes are long-run averages, and are only as good as the failure rates behind them.")
	}
	return p
}

func (p *webPage) writeTo(w io.Writer) error { return pageTemplate().Execute(w, p) }

func (p *webPage) lead(format string, args ...any) {
	p.Lead = append(p.Lead, fmt.Sprintf(format, args...))
}

// addFigures adds the downtime and the availability, beside those of what they replace, if
// that is not nil.
func (p *webPage) addFigures(s quorum.Score, before *contender) {
	down := keyFigure{Label: "Down a year", Value: p.downtime(s.Unavailability)}
	up := keyFigure{Label: "Availability", Value: p.percent(s)}
	if before != nil {
		down.Note, up.Note = before.name+": "+p.downtime(before.Unavailability), before.name+": "+p.percent(before.Score)
	}
	p.Figures = append(p.Figures, down, up)
}

// addLatency does nothing for nil.
func (p *webPage) addLatency(r *latency.Report) {
	if r == nil {
		return
	}
	p.Figures = append(p.Figures, keyFigure{"A write takes", roundMilliseconds(r.MS), "led by " + Name(r.Leader)})
	p.Latency = latencySentences(r)
}

// addDowntimes adds a chart that compares downtimes. The first is the chosen one.
func (p *webPage) addDowntimes(rivals []contender) {
	chart := barChart{Title: "Downtime a year", Intro: "Shorter is better."}
	var seen []quorum.Votes
	for i, c := range rivals {
		if i > 0 && slices.ContainsFunc(seen, func(v quorum.Votes) bool { return slices.Equal(v, c.Votes.Votes) }) {
			continue
		}
		seen = append(seen, c.Votes.Votes)
		b := p.downtimeBar(c.name, c.Score)
		if b.Chosen = i == 0; !c.Allowed {
			b.Tag = "fails the requirements"
		}
		chart.Bars = append(chart.Bars, b)
	}
	if len(chart.Bars) > 1 {
		p.addChart(chart)
	}
}

func (p *webPage) downtimeBar(label string, s quorum.Score) bar {
	return bar{Label: label, Value: p.downtime(s.Unavailability), Length: s.Unavailability}
}

// addChart adds a chart of downtimes, and gives its longest bar the whole width. Rounding
// must not part a figure from a nearly equal chosen one, as in 50 and 60 minutes.
func (p *webPage) addChart(c barChart) {
	var chosen bar
	if i := slices.IndexFunc(c.Bars, func(b bar) bool { return b.Chosen }); i >= 0 {
		chosen = c.Bars[i]
	}
	longest := slices.MaxFunc(c.Bars, func(a, b bar) int { return cmp.Compare(a.Length, b.Length) }).Length
	for i, b := range c.Bars {
		if b.Value != chosen.Value && math.Abs(b.Length-chosen.Length) < smallChange*chosen.Length {
			c.Bars[i].Value = "about the same"
		}
		c.Bars[i].Length /= cmp.Or(longest, 1)
	}
	p.Charts = append(p.Charts, c)
}

// addCauses adds what brings the cluster down, and what would help.
func (p *webPage) addCauses(e *quorate.Evaluation) {
	shown := e.Causes[:min(len(e.Causes), pageRows)]
	causes := barChart{
		Title: "Main causes of outage", Class: "blame", Notes: causeNotes(e, shown),
		Intro: "Parts that stop the cluster when they are down together, with their share of the downtime. Shares can overlap.",
	}
	for _, c := range shown {
		causes.Bars = append(causes.Bars, bar{Label: causeText(c), Value: wholePercent(c.Share), Length: min(c.Share, 1)})
	}
	helps := barChart{Title: "What would help most", Class: "remedy", Intro: "The share of the downtime that would go if one part never failed."}
	for _, i := range e.Improvements[:min(len(e.Improvements), pageRows)] {
		helps.Bars = append(helps.Bars, bar{Label: Name(i.Component), Remark: i.Kind, Value: wholePercent(i.Share), Length: min(i.Share, 1)})
		if i.Estimated {
			helps.Notes = []string{"These are estimates."}
		}
	}
	p.Causes = slices.DeleteFunc([]barChart{causes, helps}, func(c barChart) bool { return c.Bars == nil })
}

// addDrawing draws a model, which may be nil, and marks the main ones of some causes.
func (p *webPage) addDrawing(m *netsim.Model, votes quorum.Votes, causes []quorate.Cause) {
	if m == nil {
		return
	}
	culprits := map[string]bool{}
	for _, cause := range causes[:min(len(causes), culpritCauses)] {
		if cause.Share < culpritShare*causes[0].Share {
			break
		}
		for _, name := range cause.Components {
			culprits[name] = true
		}
	}
	p.Drawing = draw(m, votes, p.device, culprits)
}

// sentence gives a message a capital and a full stop.
func sentence(message string) string {
	return capital(strings.TrimSuffix(Name(optionname.Flags(message)), ".") + ".")
}

// capital leaves text alone that starts with the name of a file, a key or a program.
func capital(text string) string {
	word, _, _ := strings.Cut(text, " ")
	if word == "" || strings.Trim(word, "abcdefghijklmnopqrstuvwxyz',") != "" || word == "etcd" || word == "quorate" {
		return text
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// unbroken escapes text, and keeps the browser from breaking flags and names at hyphens.
func unbroken(text string) template.HTML {
	words := strings.Split(template.HTMLEscapeString(text), " ")
	for i, word := range words {
		if strings.Contains(word, "-") {
			words[i] = `<span class="word">` + word + "</span>"
		}
	}
	return template.HTML(strings.Join(words, " "))
}
