package main

import (
	"context"
	"html"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"quorate"
	"quorate/internal/testkit"
)

const modelWithMarkup = `
routers: {"</title><img src=x>": {}}
servers:
  "<script>": {attach: "</title><img src=x>", votes: 3}
  "</svg>&amp;": {attach: "</title><img src=x>", votes: 1}
  '" onload="x-<b>': {attach: "</title><img src=x>", votes: 1}
domains: {"</style>": {members: ["<script>"]}}
`

// browse opens a page in headless Chromium, where no host name resolves. It returns
// the document as the browser holds it, and what was written to the console.
func browse(t *testing.T, page string) (document string, console []string) {
	t.Helper()
	args := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--host-resolver-rules=MAP * ~NOTFOUND",
		"--user-data-dir=" + t.TempDir(), "--enable-logging=stderr", "--dump-dom",
	}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // Chromium does not start as root without it
	}
	address := url.URL{Scheme: "file", Path: filepath.ToSlash(testkit.File(t, "page.html", page))}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	chromium := exec.CommandContext(ctx, testkit.Need(t, "chromium"), append(args, address.String())...)
	var log strings.Builder
	chromium.Stderr = &log
	dom, err := chromium.Output()
	if err != nil {
		t.Fatalf("chromium: %v\n%s", err, &log)
	}
	return string(dom), regexp.MustCompile(`.*:CONSOLE.*`).FindAllString(log.String(), -1)
}

func TestPagesInChromium(t *testing.T) {
	model := testkit.File(t, "model.yaml", modelWithMarkup)
	var page string
	for _, args := range [][]string{{"solve", "--sensitivity"}, {"place"}, {"eval", "--fail", "<script>"}} {
		page = succeed(t, append(args, model, "--format", "html")...)
		document, console := browse(t, page)
		if len(console) > 0 {
			t.Errorf("%s: the console shows %q", args[0], console)
		}
		for _, want := range []string{">&lt;script&gt;</text>", "<td>&lt;script&gt;", ">&lt;/svg&gt;&amp;amp;</text>", "Main causes of outage"} {
			if !strings.Contains(document, want) {
				t.Errorf("%s: the document lacks %q", args[0], want)
			}
		}
		if found := regexp.MustCompile(`<script|<img|x-<b>|<[^<>]* onload="|https?:|url\(|@import`).FindString(document); found != "" {
			t.Errorf("%s: the document holds %q", args[0], found)
		}
	}
	// A silent console means something only if a page that needs another file is noticed.
	if _, console := browse(t, strings.Replace(page, "<main>", `<main><img src="other.png">`, 1)); len(console) == 0 {
		t.Error("a page that loads another file left the console empty")
	}
}

var (
	markup   = regexp.MustCompile(`(?s)<style>.*</style>|<svg.*</svg>|</?span[^>]*>`)
	tag      = regexp.MustCompile(`<[^>]*>`)
	headline = regexp.MustCompile(`<h1>.*</h1>`)
	// jargon is what the papers say, and a page must not.
	jargon = regexp.MustCompile(`(?i)unavailab|amir|fatal set|partition|coterie|nines|conditional|ZgotmplZ|\bNaN\b|\bInf\b|%!`)
)

// pageText returns the words that a reader sees, apart from those of the drawing.
func pageText(page string) string {
	return strings.Join(strings.Fields(html.UnescapeString(tag.ReplaceAllString(markup.ReplaceAllString(page, ""), " "))), " ")
}

func TestPagesOpenWithARecommendation(t *testing.T) {
	const twoSites = "sites: {fra: 2, ams: 2}\nservers: {fra1: {votes: 1}, fra2: {votes: 1}, ams1: {votes: 1}, ams2: {votes: 1}}\n"
	sites := testkit.Root("examples", "three-sites.yaml")
	t.Chdir(folderOf(t, map[string]string{
		"two.yaml":     twoSites,
		"groups.yaml":  "target: zookeeper\noptions: {groups: 'a,b; c'}\nservers: {a: {votes: 1}, b: {votes: 1}, c: {votes: 1}}\n",
		"pair.yaml":    "target: corosync\noptions: {two_node: true}\nsites: {fra: 1, ams: 1}\n",
		"three.yaml":   "sites: {a: 1, b: 1, c: 1}\nservers: {a1: {votes: 1}, b1: {votes: 1}, c1: {votes: 1}}\n",
		"weak.yaml":    "sites: {a: 1, b: 1, c: 1}\nservers: {b1: {availability: 90%}}\n",
		"poor.yaml":    "sites: {a: 1, b: 1, c: 1}\ndefaults: {server: {availability: 90%}}\n",
		"arbiter.yaml": "target: mongodb\nservers: {a: {}, b: {}, c: {}, arb: {role: witness}}\n",
		"five.yaml":    "sites: {a: 1, b: 1, c: 1, d: 1, e: 1}\n",
		"flat.yaml":    "servers: [a, b, c]\n",
		"rtt.yaml":     "sites: {a: 1, b: 1, c: 1}\nlinks: [{between: [a, b], rtt: 12.34}, {between: [b, c], rtt: 50}, {between: [a, c], rtt: 80}]\n",
		"table.csv":    succeed(t, "partitions", sites),
		"sites.yaml":   readText(t, sites),
		"log.csv":      readText(t, testkit.Root("examples", "outages.csv")),
	}))
	for _, c := range []struct {
		args, headline string
		has            []string
		status         int
	}{
		{"solve sites.yaml --target zookeeper", "Give 3 votes each to ams1, ams2 and lon1, and 2 to each other server: that cuts the downtime from about 3.1 hours to 5.2 minutes a year.",
			[]string{"ZooKeeper · sites.yaml · ", "It is proved", "Today Recommended frankfurt domain stops serves", "ams1 1 3", "today: 99.965%"}, exitAnswer},
		// The page is about the votes that it recommends, and not the optimum.
		{"solve sites.yaml --tolerance 100% --sensitivity", "Give no vote to fra3 and fra4, and 1 to each other server: that cuts the downtime from about 3.1 hours to 6.5 minutes a year.",
			[]string{"needs 3 of the 5 votes", "fra4 1 0", "not the recommended ones", "The best votes found 5.2 minutes"}, exitAnswer},
		{"solve three.yaml", "Keep today's votes: the cluster is down about", []string{"Some failure rates were assumed"}, exitAnswer},
		{"solve two.yaml --target corosync", "Give 2 votes to fra1", []string{"With a quorum device on one more machine", "With a tie-breaker not safe"}, exitAnswer},
		{"solve two.yaml --target corosync --survive any-domain", "Use a quorum device on one more machine", []string{"--survive any-domain"}, exitNo},
		{"solve sites.yaml --survive servers:4", "Relax the requirements", []string{"What would help"}, exitNo},
		{"solve groups.yaml", "Remove the groups", []string{"any one of 3 servers stops serves", "Today's groups", "No groups"}, exitAnswer},
		{"solve arbiter.yaml", "Give ", []string{"Without its arbiter", "Today's members", "Without an arbiter"}, exitAnswer},
		{"solve table.csv", "Give 3 votes each", []string{"with equal votes: 3.1 hours", "among the servers"}, exitAnswer},
		{"solve log.csv", "Give ", []string{"on this data", "Test on other data"}, exitAnswer},
		{"solve rtt.yaml --frontier --sensitivity", "Give 1 vote to each server", []string{"by a factor of 3", "a1=1 b1=1 c1=1", "A write takes 12 ms", "Faster writes or less downtime"}, exitAnswer},
		{"eval sites.yaml", "Remove the single points of failure: the loss of frankfurt or fra-core alone stops the cluster.", []string{"fra-core alone stops it too"}, exitAnswer},
		{"eval pair.yaml", "Make sure that fencing works: after the failure of fra--ams", []string{"splits in two", "With two_node"}, exitAnswer},
		{"eval five.yaml --votes 1,1,1,0,0", "Give 1 vote to each server: that cuts", nil, exitAnswer},
		{"eval flat.yaml", "Describe the sites and the network next", nil, exitAnswer},
		{"eval weak.yaml", "No single failure stops this cluster; to cut its downtime, start with the server b1.", nil, exitAnswer},
		{"eval poor.yaml", "No single failure stops this cluster; to cut its downtime", nil, exitAnswer},
		{"eval three.yaml --events fail\ta1,b1", "Nothing needs urgent change", []string{"Step by step", "stops no server"}, exitAnswer},
		{"place two.yaml --witness", "Put the new server in a new site: that cuts the downtime from about 1 hour to", []string{"(none added) 1 hour", "any one of 3 sites serves"}, exitAnswer},
		{"place three.yaml --witness --candidates a", "Add nothing for the sake of uptime", nil, exitAnswer},
		{"place two.yaml --candidates fra --survive any-domain", "Relax the requirements or add more servers", []string{"What would help"}, exitNo},
	} {
		o := invoke(t, "", append(strings.Split(c.args, " "), "--format", "html")...)
		text := pageText(o.stdout)
		if got := pageText(headline.FindString(o.stdout)); o.status != c.status || !strings.HasPrefix(got, c.headline) || strings.Count(got+" ", ". ") != 1 {
			t.Errorf("%s: exit status %d, and the headline %q\n%s", c.args, o.status, got, o.stderr)
		}
		for _, want := range c.has {
			if !strings.Contains(text, want) {
				t.Errorf("%s: the page lacks %q:\n%s", c.args, want, text)
			}
		}
		if bad := jargon.FindString(text); bad != "" || !regexp.MustCompile(`<time datetime="20\d\d-`).MatchString(o.stdout) {
			t.Errorf("%s: the page holds %q, or no date", c.args, bad)
		}
	}
}

func readText(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestPageStopsAtTheResolution(t *testing.T) {
	model := testkit.File(t, "model.yaml", "servers: [a, b, c, d, e]\ndefaults: {server: {availability: 0.99999999}}\n")
	for _, command := range []string{"solve", "eval"} {
		if text := pageText(succeed(t, command, model, "--format", "html")); !strings.Contains(text, "under a second Availability over 99.99999") {
			t.Errorf("%s: the page does not give an unavailability of 1e-23 as a bound:\n%s", command, text)
		}
	}
}

func TestAnInterruptedPageStillHasItsTable(t *testing.T) {
	in, err := quorate.Load(testkit.Root("examples", "three-sites.yaml"), quorate.LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if found, err := findings(ctx, in, nil, quorate.EvalOptions{}); err != nil || len(found.Survival) == 0 || len(found.Warnings) != 1 {
		t.Errorf("got %+v, %v", found, err)
	}
}
