package lab_test

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"quorate/internal/testkit"
	"quorate/internal/testkit/lab"
	"quorate/netsim"
	"quorate/quorum"
	"quorate/rules"
)

// A cluster is a real product, running in a lab.
type cluster interface {
	Start(host string)
	Serves(host string) bool
}

// A stage is a cluster with its model, in which every two hosts have a link of their own
// and none forwards.
type stage struct {
	setup
	t       *testing.T
	lab     *lab.Lab
	cluster cluster
}

func (s setup) model(t *testing.T) *netsim.Model {
	text := "defaults: {server: {forwards: false}}\nservers:\n"
	for _, host := range s.hosts {
		text += fmt.Sprintf("  %s: {role: %s}\n", host, map[bool]string{false: "data", true: "witness"}[host == s.witness])
	}
	text += "links:\n"
	for _, link := range linksOf(s.hosts) {
		text += "  - [" + strings.Replace(link, "--", ", ", 1) + "]\n"
	}
	model, err := netsim.ReadModel("lab.yaml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// timeline returns who serves after each event by a rule, as quorate eval --events does.
func (s setup) timeline(t *testing.T, rule rules.Rule, story []string) []rules.Decision {
	model := s.model(t)
	c, err := rules.New(rule, model)
	if err != nil {
		t.Fatal(err)
	}
	events, err := rules.ParseEvents(model, strings.Join(story, "; "))
	if err != nil {
		t.Fatal(err)
	}
	return c.Play(s.votes, events)
}

func newStage(t *testing.T, s setup) *stage {
	st := &stage{setup: s, t: t, lab: lab.New(t, s.hosts...)}
	st.cluster, st.rule = s.start(t, st.lab, s)
	withData := quorum.All(len(s.hosts)) &^ s.model(t).WithRole(netsim.Witness)
	lab.Await(t, "who serves at the start", fmt.Sprint(withData.Names(s.hosts)), func() string { return fmt.Sprint(st.serving().Names(s.hosts)) })
	time.Sleep(s.notice / 2) // for a quorum device to connect
	return st
}

func linksOf(hosts []string) (links []string) {
	for i, a := range hosts {
		for _, b := range hosts[i+1:] {
			links = append(links, a+"--"+b)
		}
	}
	return links
}

// serving asks all running hosts with data, at the same time, whether they serve.
func (st *stage) serving() (serving quorum.Set) {
	answers := make(chan quorum.Set)
	for i, host := range st.hosts {
		go func() {
			if host != st.witness && st.lab.Host(host).Running() && st.cluster.Serves(host) {
				answers <- quorum.SetOf(i)
			} else {
				answers <- 0
			}
		}()
	}
	for range st.hosts {
		serving |= <-answers
	}
	return serving
}

// apply makes one event, such as "fail a--b,a--c", happen.
func (st *stage) apply(event string) {
	verb, names, _ := strings.Cut(event, " ")
	var links [][2]string
	for name := range strings.SplitSeq(names, ",") {
		switch a, b, isLink := strings.Cut(name, "--"); {
		case isLink:
			links = append(links, [2]string{a, b})
		case verb == "fail":
			st.lab.Host(name).Crash()
		default:
			st.cluster.Start(name)
		}
	}
	st.lab.SetLinks(verb == "repair", links...)
}

// play plays a story, and returns the first disagreement with the rule. It stops there,
// since the two may remember different things from then on.
func (st *stage) play(story []string) error {
	for i, want := range st.timeline(st.t, st.rule, story) {
		st.apply(story[i])
		// Until the product has noticed the event, agreement would mean nothing.
		time.Sleep(st.notice)
		var got quorum.Set
		verdict := lab.Settle("agrees", 3*time.Second, lab.Patience/2, func() string {
			got = st.serving()
			// Where it depends on who leads, anything from Certain to Serving is right.
			settled := got &^ want.Unsettled
			if want.Certain.SubsetOf(got) && settled.SubsetOf(want.Serving) && (settled != 0 || want.Serving == 0 || want.MayStall) {
				return "agrees"
			}
			return "DISAGREES"
		})
		if (want.Unsettled != 0 || want.MayStall) && verdict == "agrees" {
			verdict = "unsettled"
		}
		st.t.Logf("event %s %s: %s: %v serve", st.product, verdict, story[i], got.Names(st.hosts))
		if verdict == "DISAGREES" {
			return fmt.Errorf("after %q, %v serve, but the rule says %v: %s", strings.Join(story[:i+1], "; "), got.Names(st.hosts), want.Serving.Names(st.hosts), want.Why)
		}
	}
	return nil
}

// A tally counts, for each product, the events of the stories that agreed with its rule.
type tally struct {
	mu     sync.Mutex
	events map[string]int
}

func (t *tally) add(product string, events int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.events[product] += events
}

// TestLabStories compares who serves on real clusters with the timeline of the rules.
//
// By default it plays one short story on each product. With QUORATE_LAB_EVENTS=N it plays
// random ones on every setup instead, of at least N events for each product in all, from
// the seed QUORATE_LAB_SEED. QUORATE_LAB_STORY gives a story to play, for looking into one.
func TestLabStories(t *testing.T) {
	t.Parallel()
	events, _ := strconv.Atoi(os.Getenv("QUORATE_LAB_EVENTS"))
	seed, _ := strconv.Atoi(os.Getenv("QUORATE_LAB_SEED"))
	played := &tally{events: map[string]int{}}
	t.Cleanup(func() { t.Log("events played:", played.events) })
	for i, s := range setups {
		story, attempts := s.shortStory, 2
		if events > 0 {
			const shortest = 12
			others := len(slices.DeleteFunc(slices.Clone(setups), func(o setup) bool { return o.product != s.product }))
			story, attempts = strings.Join(randomStory(t, testkit.Rand(1000*seed+i), s, max(shortest, (events+others-1)/others)), "; "), 1
		}
		if given := os.Getenv("QUORATE_LAB_STORY"); given != "" {
			story, attempts = given, 1
		}
		if story == "" {
			continue
		}
		t.Run(s.product+"-"+s.name, func(t *testing.T) {
			t.Parallel()
			// On a machine that stalls, a cluster sees failures that the story does not
			// have. A rule that is wrong fails every attempt.
			for again := true; again; attempts-- {
				again = false
				t.Run("attempt", func(t *testing.T) {
					switch err := newStage(t, s).play(strings.Split(story, "; ")); {
					case err != nil && attempts > 1:
						again = true
						t.Log("trying again:", err)
					case err != nil:
						t.Error(err)
					default:
						played.add(s.product, strings.Count(story, ";")+1)
					}
				})
			}
		})
	}
}

// onlyInFullLab skips a test that takes too long for make test.
func onlyInFullLab(t *testing.T) {
	t.Helper()
	if os.Getenv("QUORATE_LAB_EVENTS") == "" {
		t.Skip("make lab runs this")
	}
}

// Random stories seldom come upon these, in which a product does something surprising.
func TestLabStoriesThatSurprise(t *testing.T) {
	t.Parallel()
	onlyInFullLab(t)
	for name, story := range map[string]string{
		"tie-breaker": "fail a--b,a--c,a--d; fail b--d,c--d; repair a--d", // which ends in split brain
		"lms-waiting": "fail c; fail q; fail b; repair q; repair b",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := setups[slices.IndexFunc(setups, func(s setup) bool { return s.name == name })]
			if err := newStage(t, s).play(strings.Split(story, "; ")); err != nil {
				t.Error(err)
			}
		})
	}
}

// These are the stories in which Galera does less than its rule says, as docs/lab.md tells.
func TestLabStoriesBeyondTheRule(t *testing.T) {
	t.Parallel()
	onlyInFullLab(t)
	s := galera("equal", quorum.Votes{1, 1, 1}, "")
	for name, text := range map[string]string{
		"all-restarted":   "fail b; fail c; fail a; repair b; repair a; repair c",
		"relayed-joining": "fail b; fail c; repair b; fail a--c; repair c",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			story := strings.Split(text, "; ")
			if s.foreseeable(t, story) {
				t.Error("random stories may be like this one")
			}
			if err := newStage(t, s).play(story); err == nil || !strings.Contains(err.Error(), strconv.Quote(text)+", [] serve") {
				t.Errorf("want nobody to serve at the end, and no disagreement before; got %v", err)
			}
		})
	}
}
