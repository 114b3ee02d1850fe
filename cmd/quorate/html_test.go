package main

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"quorate/internal/testkit"
)

const modelWithMarkup = `
routers: {"</title><img src=x>": {}}
servers:
  "<script>": {attach: "</title><img src=x>", votes: 3}
  "</svg>&amp;": {attach: "</title><img src=x>", votes: 1}
  '" onload="x': {attach: "</title><img src=x>", votes: 1}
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
	for _, args := range [][]string{{"solve", "--sensitivity"}, {"eval", "--fail", "<script>"}} {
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
		if markup := regexp.MustCompile(`<script|<img|<[^<>]* onload="|https?:|url\(|@import`).FindString(document); markup != "" {
			t.Errorf("%s: the document holds %q", args[0], markup)
		}
	}
	// A silent console means something only if a page that needs another file is noticed.
	if _, console := browse(t, strings.Replace(page, "<main>", `<main><img src="other.png">`, 1)); len(console) == 0 {
		t.Error("a page that loads another file left the console empty")
	}
}

func TestPagesForEachKindOfResult(t *testing.T) {
	sites := testkit.Root("examples", "three-sites.yaml")
	table := testkit.File(t, "table.csv", succeed(t, "partitions", sites))
	tests := []struct {
		args        []string
		has, hasNot string
		status      int
	}{
		{[]string{"eval", sites}, `<polygon class="outline hue2"`, "Today", exitAnswer},
		{[]string{"solve", sites}, "Today", "Not proved", exitAnswer},
		{[]string{"eval", testkit.File(t, "model.yaml", unevenServers)}, "never to fail", "takes down", exitAnswer},
		{[]string{"solve", table}, "Downtime beside the baselines", "<svg", exitAnswer},
		{[]string{"solve", sites, "--survive", "servers:4"}, "What would help", "Nines", exitNo},
	}
	for _, test := range tests {
		o := invoke(t, "", append(test.args, "--format", "html")...)
		if o.status != test.status || !strings.Contains(o.stdout, test.has) || strings.Contains(o.stdout, test.hasNot) {
			t.Errorf("%q: exit status %d, want %d and a page with %q but not %q\n%s", test.args, o.status, test.status, test.has, test.hasNot, o.stderr)
		}
		if bad := regexp.MustCompile(`ZgotmplZ|NaN|Inf\b`).FindString(o.stdout); bad != "" {
			t.Errorf("%q: the page holds %s", test.args, bad)
		}
	}
}

func TestPageStopsAtTheResolution(t *testing.T) {
	model := testkit.File(t, "model.yaml", "servers: [a, b, c, d, e]\ndefaults: {server: {availability: 0.99999999}}\n")
	for _, command := range []string{"solve", "eval"} {
		if page := succeed(t, command, model, "--format", "html"); !strings.Contains(page, "&gt;99.9999999999") || !strings.Contains(page, "&gt;15.0") {
			t.Errorf("%s: the page does not give an unavailability of 1e-23 as a bound:\n%s", command, page)
		}
	}
}
