package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"quorate/internal/testkit"
)

func TestSpellingsOfFlags(t *testing.T) {
	for _, c := range [][4]string{
		{"solve", "time-limit", "10", "10s"},
		{"solve", "time-limit", "1min", "1m0s"},
		{"solve", "time-limit", "1m", "1m0s"},
		{"solve", "time-limit", "5.22 min", "5m13.2s"},
		{"crosscheck", "time-limit", "1h30m", "1h30m0s"},
		{"balance", "time-limit", "2 hours", "2h0m0s"},
		{"solve", "gap", "1%", "0.01"},
		{"solve", "gap", "0,05", "0.05"},
		{"solve", "epsilon", "1e-4", "0.0001"},
		{"solve", "target", "ZooKeeper", "zookeeper"},
		{"solve", "format", "JSON", "json"},
		{"generate", "servers", "010", "10"},
		{"generate", "servers", "0", "0"},
		{"generate", "seed", "09", "9"},
		{"generate", "seed", "0x10", "16"},
		{"generate", "seed", "18446744073709551615", "18446744073709551615"},
		{"eval", "max-sets", "1e3", "1000"},
	} {
		cmd, _, _ := rootCommand().Find(c[:1])
		if err := cmd.Flags().Set(c[1], c[2]); err != nil || cmd.Flag(c[1]).Value.String() != c[3] {
			t.Errorf("%s --%s %s gives %s, %v; want %s", c[0], c[1], c[2], cmd.Flag(c[1]).Value, err, c[3])
		}
	}
}

func TestMistypedFlags(t *testing.T) {
	for args, cause := range map[string]string{
		"solve m --time-limit soon": `--time-limit "soon": expected a time such as 30s`,
		"solve m --gap lots":        "expected a number such as 0.01 or 1%",
		"solve m --max-vote 1.5":    "expected a whole number",
		"solve m --seed -1":         "out of range",
		"emit m --scale 10,000":     "the comma is ambiguous",
		"solve m --target zookeper": `did you mean "zookeeper"?`,
		"solve m --time-limt 5":     "unknown flag: --time-limt; did you mean --time-limit?",
		"solve m -time-limit 5":     "unknown flag: -time-limit; did you mean --time-limit?",
		"solve m --output r":        "did you mean --out?",
		"solve m --witness":         "it is a flag of place",
		"solve m -x":                "unknown flag: -x\n",
	} {
		refuse(t, cause, strings.Fields(args)...)
	}
}

// No flag of any command answers a bad value with one of Go's own errors.
func TestNoFlagSpeaksGo(t *testing.T) {
	eachCommand(rootCommand(), func(cmd *cobra.Command) {
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if err := flag.Value.Set("1x"); err != nil && flag.Value.Type() != "bool" && (strings.Contains(err.Error(), "strconv") || strings.Contains(err.Error(), "time: ")) {
				t.Errorf("%s --%s: %v", cmd.Name(), flag.Name, err)
			}
		})
	})
}

func TestPrintedVotesCanBePastedBack(t *testing.T) {
	model := testkit.Root("examples", "three-sites.yaml")
	const printed = "fra1=2 fra2=2 fra3=2 fra4=2 ams1=3 ams2=3 lon1=3"
	if report := succeed(t, "solve", model); !strings.Contains(report, printed) {
		t.Fatalf("solve prints:\n%s", report)
	}
	want := succeed(t, "eval", model, "--votes", "2,2,2,2,3,3,3")
	for _, args := range [][]string{
		{"eval", model, "--votes", "  " + printed + "\n"},
		append([]string{"eval", model, "--votes"}, strings.Fields(printed)...),
		append(strings.Fields("eval --votes="+printed), model),
	} {
		if got := succeed(t, args...); got != want {
			t.Errorf("%q prints:\n%s", args, got)
		}
	}
}

func TestJoinValuesLeavesFilesAlone(t *testing.T) {
	t.Chdir(folderOf(t, map[string]string{"n=3": "", "7": ""}))
	for args, want := range map[string]string{
		"eval --votes a=1 b=2 n=3":     "eval --votes a=1,b=2 n=3",
		"eval --votes a=1, b=2 -- c=1": "eval --votes a=1,b=2 -- c=1",
		"eval --votes zoo.cfg b=2":     "eval --votes zoo.cfg b=2",
		"solve --sensitivity 2.5 m":    "solve --sensitivity=2.5 m",
		"solve --sensitivity 7":        "solve --sensitivity 7",
		"solve --max-latency 80 ms m":  "solve --max-latency 80_ms m",
		"solve --time-limit 10 m.yaml": "solve --time-limit 10 m.yaml",
		"solve --time-limit 1h 7":      "solve --time-limit 1h 7",
		"eval --fail a + b, c m":       "eval --fail a_+_b,_c m",
		"eval --fail a, --ids x":       "eval --fail a, --ids x",
	} {
		words := joinValues(strings.Fields(args))
		for i := range words {
			words[i] = strings.ReplaceAll(words[i], " ", "_")
		}
		if got := strings.Join(words, " "); got != want {
			t.Errorf("%s becomes %s, want %s", args, got, want)
		}
	}
}

func TestOutPicksTheFormat(t *testing.T) {
	model := testkit.Root("examples", "three-servers.yaml")
	for _, c := range []struct{ args, name, start, warning string }{
		{"solve", "r.html", "<!DOCTYPE html>", ""},
		{"eval", "R.JSON", "{", ""},
		{"partitions", "t.json", "{", ""},
		{"solve --format json", "r.html", "{", ""},
		{"partitions", "t.html", "#", "partitions has no format html"},
	} {
		path := filepath.Join(t.TempDir(), c.name)
		o := invoke(t, "", append(strings.Fields(c.args), model, "--out", path)...)
		if content, _ := os.ReadFile(path); !strings.HasPrefix(string(content), c.start) || !strings.Contains(o.stderr, c.warning) {
			t.Errorf("%s --out %s writes %.30q, and says %q", c.args, c.name, content, o.stderr)
		}
	}
}

func TestHelpFitsTheScreenAndListsEveryFlag(t *testing.T) {
	eachCommand(rootCommand(), func(cmd *cobra.Command) {
		help := succeed(t, append(strings.Fields(cmd.CommandPath())[1:], "--help")...)
		for line := range strings.Lines(help) {
			if utf8.RuneCountInString(line) > usualWidth+1 && !strings.Contains(cmd.Example, strings.TrimSpace(line)) && !strings.Contains(line, cmd.Use) {
				t.Errorf("%s: this line is too wide: %s", cmd.Name(), line)
			}
		}
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if !flag.Hidden && !strings.Contains(help, " --"+flag.Name) {
				t.Errorf("the help of %s lacks --%s", cmd.Name(), flag.Name)
			}
		})
	})
}

func TestManPages(t *testing.T) {
	dir := t.TempDir()
	succeed(t, "man", dir)
	for name, want := range map[string]string{"quorate.1": `quorate\-solve(1)`, "quorate-batch-plot.1": ".TP\n" + `\fB\-\-metric word\fR`, "quorate-eval.1": `\(aqfail`, "quorate-balance.1": "A*B"} {
		if page, err := os.ReadFile(filepath.Join(dir, name)); err != nil || !strings.Contains(string(page), want) {
			t.Errorf("%s lacks %q: %v\n%s", name, want, err, page)
		}
	}
}
