package export

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"quorate/internal/testkit"
	"quorate/quorum"
)

func sample(tb testing.TB, name string) string {
	tb.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		tb.Fatal(err)
	}
	return string(data)
}

func mustRead(t *testing.T, text string) *Config {
	t.Helper()
	c, err := ReadConfig("file", []byte(text))
	if err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return c
}

func wantVotes(t *testing.T, c *Config, servers []string, want quorum.Votes) (warnings []string) {
	t.Helper()
	got, warnings, err := c.Votes(servers)
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("the votes of %q are %v (%v), want %v", servers, got, err, want)
	}
	return warnings
}

const (
	threeZoo = "server.1=a:2888:3888\nserver.2=b:2888:3888\nserver.3=c:2888:3888\n"
	twoNodes = "nodelist {\nnode {\nname: a\n}\nnode {\nname: b\n}\n}\n"
)

func TestReadVotes(t *testing.T) {
	for text, want := range map[string]quorum.Votes{
		sample(t, "zoo.cfg"):       {1, 1, 1, 0},
		sample(t, "corosync.conf"): {1, 1, 2, 0},
		threeZoo + "group.1=1:\\\n   2:3\nweight.3 4\n#weight.2=7\n!weight.2=7\nweight.1=0 \n": {0, 1, 4, 0},
		threeZoo + "group.1=1:2:3\nweight.1=5\noraclePath=/x\n":                                {1, 1, 1, 0},
		"server.1=[::1]:1:2|D:1:2\nserver.2=c:1:2:OBSERVER\n":                                  {0, 0, 0, 1},
	} {
		wantVotes(t, mustRead(t, text), abcd, want)
	}
}

func TestBadConfigs(t *testing.T) {
	var many strings.Builder
	for i := range quorum.MaxServers + 1 {
		fmt.Fprintf(&many, "server.%d=h%[1]d:1:2\n", i)
	}
	for cause, text := range map[string]string{
		"file: this is neither":                     "hello\n",
		"file: there are no server.N":               "tickTime=2000\n",
		`file:1: the servers and their weights are`: "dynamicConfigFile=/etc/zoo.cfg.dynamic\n",
		"file:4: ZooKeeper refuses weights without": threeZoo + "weight.1=2\n",
		"file:5: server 2 is already in the group":  threeZoo + "group.1=1:2\ngroup.2=2:3\n",
		"file:4: server 3 is in no group":           threeZoo + "group.1=1:2\n",
		"file:4: 4 is in the group":                 threeZoo + "group.1=1:2:3:4\n",
		`file:5: weight.1 is "-1"`:                  threeZoo + "group.1=1:2:3\nweight.1=-1\n",
		"file:6: weight.1 is already set on line 5": threeZoo + "group.1=1:2:3\nweight.1=1\nweight.1=2\n",
		"file:4: the id 1 is already used":          threeZoo + "server.1=d:1:2\n",
		"file:1: server.1 is \"a\"":                 "server.1=a\n",
		"file: no server has a vote":                "server.1=a:1:2:observer\n",
		"file:65: there are more than 64":           many.String(),
		"file: there is no nodelist":                "totem {\n}\n",
		`file:2: the section "node" is never`:       "nodelist {\nnode {\n",
		`file:9: "}" is not`:                        twoNodes + "}\n",
		"file:2: Corosync allows nothing after":     "nodelist {\nnode { name: a }\n}\n",
		"file:17: sections are nested":              strings.Repeat("totem {\n", 1000),
		`file:4: quorum_votes is "two"`:             "nodelist {\nnode {\nname: a\nquorum_votes: two\n}\n}\n",
		"file:2: the node has neither":              "nodelist {\nnode {\nnodeid: 1\n}\n}\n",
	} {
		_, err := ReadConfig("file", []byte(text))
		wantInvalid(t, err, cause)
	}
}

func TestMatchingMembers(t *testing.T) {
	const byAddress = "server.1=10.0.0.1:1:2\nserver.2=10.0.0.2:1:2\ngroup.1=1:2\nweight.2=3\n"
	for _, servers := range [][]string{{"10.0.0.2", "10.0.0.1"}, {"2", "1"}, {"server.2", "server.1"}} {
		if warnings := wantVotes(t, mustRead(t, byAddress), servers, quorum.Votes{3, 1}); warnings != nil {
			t.Errorf("%q: %q", servers, warnings)
		}
	}
	if warnings := wantVotes(t, mustRead(t, byAddress), []string{"zk2", "zk1"}, quorum.Votes{3, 1}); !mentions(warnings, `"zk1" is 1`) {
		t.Errorf("a guess has the warnings %q", warnings)
	}

	c := mustRead(t, byAddress)
	_, _, err := c.Votes([]string{"east1", "west1"})
	wantInvalid(t, err, "file:1: cannot tell")
	wantInvalid(t, c.Name(5, "east1"), "no member has the id 5")
	for id, server := range map[int64]string{2: "east1", 1: "west1"} {
		if err := c.Name(id, server); err != nil {
			t.Fatal(err)
		}
	}
	wantVotes(t, c, []string{"east1", "west1"}, quorum.Votes{3, 1})

	shared := mustRead(t, "server.1=localhost:1:2\nserver.2=localhost:3:4\nserver.3=c:1:2\n")
	if got := shared.Servers(); !slices.Equal(got, []string{"1", "2", "c"}) {
		t.Errorf("the names are %q", got)
	}
}

// Whatever the votes, an edited file reads back as them, and editing it to the same
// votes changes no byte.
func TestEditsReadBack(t *testing.T) {
	for seed := range 200 {
		rng := testkit.Rand(seed)
		text := sample(t, []string{"zoo.cfg", "corosync.conf"}[seed%2])
		for range 3 {
			c := mustRead(t, text)
			votes := randomVotes(rng, c.Target, len(abcd))
			text = mustPlan(t, Change{Target: c.Target, Servers: abcd, Votes: votes, Config: c}).Text
			c = mustRead(t, text)
			wantVotes(t, c, abcd, votes)
			if again := mustPlan(t, Change{Target: c.Target, Servers: abcd, Votes: votes, Config: c}); again.Text != text || again.Steps != nil {
				t.Fatalf("with the same votes, %v and %s", again.Steps, cmp.Diff(text, again.Text))
			}
		}
	}
}

func TestEditKeepsOtherBytes(t *testing.T) {
	const before = "\xef\xbb\xbf# caf\xc3\xa9\r\nserver.1=a:1:2\r\nserver.2=b:1:2\r\ngroup.1=2:1\r\n  weight.1 : 1"
	for _, text := range []string{before, strings.Replace(before[3:], "\xc3\xa9", "\xe9", 1)} {
		got := mustPlan(t, Change{Target: ZooKeeper, Servers: abcd[:2], Votes: quorum.Votes{2, 1}, Config: mustRead(t, text)}).Text
		if want := strings.TrimSuffix(text, "1") + "2\r\nweight.2=1\r\n"; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestEditKeepsTheEncodingOfALine(t *testing.T) {
	for _, host := range []string{"z\xfcrich", "zürich"} {
		c := mustRead(t, "server.1=a:1:2\nserver.2="+host+":1:2:observer\n")
		got := mustPlan(t, Change{Target: ZooKeeper, Servers: c.Servers(), Votes: quorum.Votes{2, 1}, Config: c}).Text
		if want := "server.2=" + host + ":1:2:participant\n"; !strings.Contains(got, want) {
			t.Errorf("%q lacks %q", got, want)
		}
	}
}

func TestEditAfterAFinalBackslash(t *testing.T) {
	for _, end := range []string{"\\", "\\\n", "\\\r\n", "\\\n  ", "\\\n\n", "\\\n\\"} {
		votes := quorum.Votes{1, 2}
		c := mustRead(t, "server.1=a:1:2\nserver.2=b:1:2"+end)
		edited := mustPlan(t, Change{Target: ZooKeeper, Servers: abcd[:2], Votes: votes, Config: c}).Text
		wantVotes(t, mustRead(t, edited), abcd[:2], votes)
	}
}

func TestUnsafeEditsAreRefused(t *testing.T) {
	for cause, text := range map[string]string{
		"file:10: auto_tie_breaker needs one vote":  twoNodes + "quorum {\nauto_tie_breaker: 1\n}\n",
		"file:10: last_man_standing needs one vote": twoNodes + "quorum {\nlast_man_standing: 1\n}\n",
		"file:10: two_node needs one vote":          twoNodes + "quorum {\ntwo_node: 1\n}\n",
		"file:10: the quorum device needs one vote": twoNodes + "quorum {\ndevice {\nmodel: net\n}\n}\n",
		"file:3: with oraclePath":                   "server.1=a:1:2\nserver.2=b:1:2\noraclePath=/x\n",
		`"b" is to have a vote but is not a member`: "server.1=a:1:2\n",
	} {
		c := mustRead(t, text)
		_, err := Change{Target: c.Target, Servers: abcd[:2], Votes: quorum.Votes{2, 1}, Config: c}.Plan()
		wantInvalid(t, err, cause)
	}
	_, err := Change{Target: Etcd, Servers: abcd, Votes: quorum.Votes{1, 1, 1, 0}, Config: mustRead(t, threeZoo)}.Plan()
	wantInvalid(t, err, "for zookeeper, not for etcd")
}

func TestFixedVotes(t *testing.T) {
	for text, want := range map[string]string{
		twoNodes + "quorum {\ndevice {\nnet {\nalgorithm: lms\n}\n}\n}\n": "[{0 1} {1 1} {2 0}]",
		twoNodes + "quorum {\ntwo_node: 1\n}\n":                           "[{0 1} {1 1} {2 0}]",
		twoNodes:                                                          "[{2 0}]",
		"server.1=a:1:2\nserver.2=b:1:2\nserver.3=c:1:2:observer\noraclePath=/x\n": "[{0 1} {1 1} {2 0}]",
		threeZoo: "[]",
	} {
		fixed, reasons, err := mustRead(t, text).Fixed(abcd[:3])
		if got := fmt.Sprint(fixed); err != nil || got != want || (fixed == nil) != (reasons == nil) {
			t.Errorf("got %s, %q and %v, want %s, for:\n%s", got, reasons, err, want, text)
		}
	}
}

func TestCorosyncTotalIncludesTheDevice(t *testing.T) {
	device := func(votes int) *Config {
		return mustRead(t, twoNodes+fmt.Sprintf("quorum {\ndevice {\nvotes: %d\n}\n}\n", votes))
	}
	for c, want := range map[*Config]bool{
		device(507): false,
		device(508): true,
		mustRead(t, strings.Replace(twoNodes, "name: a", "name: a\nquorum_votes: 508", 1)): false,
		mustRead(t, strings.Replace(twoNodes, "name: a", "name: a\nquorum_votes: 509", 1)): true,
		mustRead(t, twoNodes+"quorum {\nexpected_votes: 510\n}\n"):                         true,
	} {
		if mentions(c.Warnings, "SPLIT BRAIN") != want {
			t.Errorf("the warnings are %q for %q", c.Warnings, c.file.lines)
		}
	}
	_, err := Change{Target: Corosync, Servers: abcd[:2], Votes: quorum.Votes{1, 1}, Config: device(508)}.Plan()
	wantInvalid(t, err, "add up to 510")
}

func TestLostLine(t *testing.T) {
	for edited, want := range map[string]int{
		"# note\ndataDir=/x\nserver.1=a:1:2:participant\nweight.1=5\n": 0,
		"# note\nserver.1=a:1:2:observer\n":                            2,
		"dataDir=/x\nserver.1=a:1:2:observer\n":                        1,
	} {
		if got := LostLine([]byte("# note\r\ndataDir=/x\n\nserver.1=a:1:2:observer\nweight.1=2\n"), edited); got != want {
			t.Errorf("got line %d, want %d, for %q", got, want, edited)
		}
	}
}

func FuzzConfig(f *testing.F) {
	f.Add([]byte(sample(f, "zoo.cfg")))
	f.Add([]byte(sample(f, "corosync.conf")))
	f.Add([]byte(threeZoo + "group.1=1:\\\n2:3\nweight.3 4\n"))
	f.Add([]byte(threeZoo + "group.1=1:2\ngroup.2=3\n"))
	f.Add([]byte(sample(f, "old-udpu.conf")))
	f.Add([]byte(twoNodes + "quorum {\ndevice {\nvotes: 1\nnet {\nhost: q\ntie_breaker: highest\n}\n}\n}\n"))
	fuzzConfig(f)
}

// fuzzConfig checks that any text is refused as bad input, or else gives votes, a rule
// and a plan. An edited file must read back with the new votes.
func fuzzConfig(f *testing.F) {
	f.Fuzz(func(t *testing.T, data []byte) {
		c, err := ReadConfig("file", data)
		if err != nil {
			wantInvalid(t, err, "file")
			return
		}
		servers := c.Servers()
		votes := quorum.EqualVotes(len(servers))
		if c.Target == Etcd || c.Target == MongoDB {
			votes[0] = 1
		}
		_, _ = c.MajorityWarnings(), c.Members()
		if plan, err := (Change{Target: c.Target, Servers: servers, Votes: votes, Config: c}).Plan(); err == nil && (c.form == zooCfg || c.coro != nil && c.coro.nodes != nil) {
			wantVotes(t, mustRead(t, plan.Text), servers, votes)
		}
	})
}
