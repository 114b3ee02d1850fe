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

	"quorate"
	"quorate/backends"
	"quorate/internal/app/optionname"
	"quorate/quorum"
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
		"name": Name, "flags": optionname.Flags, "names": nameList, "percent": Percent, "nines": Nines, "downtime": Downtime, "share": shareOf,
		"quorumRule": quorumRule, "survival": survival, "fatalSummary": fatalSummary, "outcome": outcomeVerdict,
		"state": sideState, "sensitivity": sensitivitySummary, "worst": worstVariations, "sentence": sentence,
		"style": func() template.CSS { return template.CSS(pageCSS) },
		"add":   func(a, b float64) float64 { return a + b },
		"times": func(a, b float64) float64 { return math.Round(a*b*10) / 10 },
		"float": func(i int) float64 { return float64(i) },
	}).Parse(pageHTML))
})

const (
	// pageRows is the length of each ranking on a page.
	pageRows = 8
	// The drawing marks up to culpritCauses causes, if they have at least
	// culpritShare of the first one's downtime.
	culpritCauses, culpritShare = 3, 0.1
)

// A webPage is what the template shows.
type webPage struct {
	Title, Input, Verdict   string
	Votes                   quorate.Assignment
	Score                   quorum.Score
	Servers                 []serverRow
	Bars                    []bar
	Drawing                 *drawing
	Advice, Warnings, Notes []string
	Resolution              Resolution

	Result     *quorate.Result     // nil on the page of eval
	Eval       *quorate.Evaluation // nil if there was no time for one
	Causes     []quorate.Cause
	CauseNotes []string
	Helps      []quorate.Improvement
}

type serverRow struct {
	Name, Note string
	Votes      int64
	Today      *int64
	Length     float64 // of its bar, from 0 to 1
}

// A bar is the downtime of some votes.
type bar struct {
	Name string
	*quorate.Rated
	Length float64
}

// EvalHTML writes an evaluation as one web page that needs no other file.
func EvalHTML(w io.Writer, in *quorate.Input, e *quorate.Evaluation) error {
	p := webPage{Title: "What these votes survive", Verdict: survival(e), Votes: e.Votes, Score: e.Score, Warnings: e.Warnings}
	p.Resolution = Resolution(e.Source.Resolution)
	p.Notes = paragraphs(func(text *page) { text.source(e.Source) })
	return p.write(w, in, e, evalContenders(e), e.Baselines.Current)
}

// SolveHTML writes a result as one web page that needs no other file. The
// evaluation, which is of the result's votes, may be nil.
func SolveHTML(w io.Writer, in *quorate.Input, r *quorate.Result, e *quorate.Evaluation) error {
	p := webPage{Title: "Best votes", Votes: r.Votes, Score: r.Score, Result: r, Warnings: slices.Clone(r.Warnings)}
	p.Resolution = Resolution(r.Source.Resolution)
	within := ""
	if len(r.Requirements) > 0 {
		within = " that meet the requirements"
	}
	switch r.Status {
	case backends.Infeasible:
		p.Title, p.Verdict, p.Input = "No votes meet the requirements", "It is proved that none can.", inputName(in)
		return p.execute(w)
	case backends.Optimal:
		p.Verdict = fmt.Sprintf("Proved optimal: no votes%s keep this cluster up more.", within)
	default:
		p.Title = "Best votes found"
		p.Verdict = fmt.Sprintf("Not proved optimal: other votes%s might save up to %.1f%% of the downtime.", within, math.Ceil(1000*r.Gap)/10)
	}
	if e != nil {
		p.Verdict += " " + survival(e)
		for _, warning := range e.Warnings {
			if warning = optionname.Flags(warning); !slices.Contains(p.Warnings, warning) {
				p.Warnings = append(p.Warnings, warning)
			}
		}
	}
	p.Advice = paragraphs(func(text *page) { text.recommendation(r) })
	p.Notes = paragraphs(
		func(text *page) { text.cost(r) },
		func(text *page) { text.source(r.Source) },
		func(text *page) { text.holdout(r.Holdout) },
	)
	best := &quorate.Rated{Votes: r.Votes, Score: r.Score, Allowed: true}
	return p.write(w, in, e, contenders(best, r.Baselines), r.Baselines.Current)
}

func (p *webPage) write(w io.Writer, in *quorate.Input, e *quorate.Evaluation, rivals []contender, today *quorate.Rated) error {
	p.Input, p.Eval = inputName(in), e
	model, culprits := in.Model, map[string]bool{}
	if e != nil {
		model = e.Model
		p.Causes, p.Helps = e.Causes[:min(len(e.Causes), pageRows)], e.Improvements[:min(len(e.Improvements), pageRows)]
		p.CauseNotes = causeNotes(e, p.Causes)
		for _, cause := range p.Causes[:min(len(p.Causes), culpritCauses)] {
			if cause.Share < culpritShare*p.Causes[0].Share {
				break
			}
			for _, name := range cause.Components {
				culprits[name] = true
			}
		}
	}
	if model != nil {
		p.Drawing = draw(model, p.Votes.Votes, "", culprits)
	}
	p.listServers(today)
	worst := slices.MaxFunc(rivals, func(a, b contender) int { return cmp.Compare(a.Unavailability, b.Unavailability) })
	for _, c := range rivals {
		p.Bars = append(p.Bars, bar{c.name, c.Rated, c.Unavailability / cmp.Or(worst.Unavailability, 1)})
	}
	return p.execute(w)
}

// execute fills in the template, with figures that stop at the page's resolution.
func (p *webPage) execute(w io.Writer) error {
	t, err := pageTemplate().Clone()
	if err != nil {
		return err
	}
	r := p.Resolution
	return t.Funcs(template.FuncMap{"percent": r.Percent, "nines": r.Nines, "downtime": r.Downtime}).Execute(w, p)
}

func (p *webPage) listServers(today *quorate.Rated) {
	most := float64(slices.Max(p.Votes.Votes))
	for i, name := range p.Votes.Servers {
		row := serverRow{Name: name, Votes: p.Votes.Votes[i], Length: float64(p.Votes.Votes[i]) / most}
		if today != nil {
			row.Today = &today.Votes.Votes[i]
		}
		if p.Eval != nil && p.Eval.King == name {
			row.Note = "decides alone"
		} else if p.Eval != nil && slices.Contains(p.Eval.Idle, name) {
			row.Note = "never matters"
		}
		p.Servers = append(p.Servers, row)
	}
}

// inputName leaves out the folders, which are no business of whoever gets the page.
func inputName(in *quorate.Input) string { return Name(filepath.Base(in.Name)) }

// paragraphs borrows the wording of the text report.
func paragraphs(parts ...func(*page)) (all []string) {
	for _, part := range parts {
		var text page
		if part(&text); text.Len() > 0 {
			all = append(all, strings.Join(strings.Fields(text.String()), " "))
		}
	}
	return all
}

// sentence gives a message a capital and a full stop.
func sentence(message string) string {
	message = strings.TrimSuffix(Name(optionname.Flags(message)), ".") + "."
	if first := message[0]; 'a' <= first && first <= 'z' {
		return strings.ToUpper(message[:1]) + message[1:]
	}
	return message
}
