package export

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"quorate/internal/testkit"
	"quorate/quorum"
)

// MongoDB cannot be installed from Debian, so the script runs on a stand-in. The output
// is each member's votes and priority, and how the script ended.
func TestMongoScript(t *testing.T) {
	node := testkit.Need(t, "node")
	for _, test := range []struct {
		members  []string // the settings of s1, s2 and so on, of which s1 is the primary
		setup    string
		from, to quorum.Votes
		want     string
	}{
		{[]string{"priority: 5", "priority: 0.5", "", "votes: 0"}, "", quorum.Votes{1, 1, 1, 0}, quorum.Votes{1, 1, 0, 1}, "1/5 1/0.5 0/0 1/0.5 done"},
		{[]string{"", "votes: 0, hidden: true", "votes: 0, secondaryDelaySecs: 60"}, "", quorum.Votes{1, 0, 0}, quorum.Votes{1, 1, 1}, "1/1 1/0 1/0 done"},
		{[]string{"", "", "", ""}, "", quorum.Votes{1, 1, 1, 1}, quorum.Votes{0, 1, 1, 1}, "0/0 1/1 1/1 1/1 done"},
		{[]string{"", "priority: 3", ""}, "", quorum.Votes{1, 0, 1}, quorum.Votes{1, 1, 1}, "1/1 1/3 1/1 done"},
		{[]string{"", "votes: 0", "arbiterOnly: true"}, "", quorum.Votes{1, 0, 1}, quorum.Votes{1, 1, 1}, "1/1 1/1 1/0 done"},
		{[]string{"", "", "votes: 0", "arbiterOnly: true"}, "", quorum.Votes{1, 1, 0, 1}, quorum.Votes{1, 1, 1, 0}, "1/1 1/1 0/0 1/0 stopped: s4.example:27017 is an arbiter"},
		{[]string{"", "priority: 0"}, "", quorum.Votes{1, 1}, quorum.Votes{0, 1}, "1/1 1/0 stopped: without s1 no member could become primary"},
		{[]string{"", "", "", "votes: 0", "arbiterOnly: true"}, "", quorum.Votes{1, 1, 1, 0, 1}, quorum.Votes{1, 1, 1, 1, 1}, "1/1 1/1 1/1 0/0 1/0 stopped: the step for s4 changes the implicit"},
		{[]string{"", "", "", "votes: 0", "arbiterOnly: true"}, "defaultWriteConcern = true", quorum.Votes{1, 1, 1, 0, 1}, quorum.Votes{1, 1, 1, 1, 1}, "1/1 1/1 1/1 1/1 1/0 done"},
		{[]string{"", "", "", ""}, `down = "s2.example:27017"`, quorum.Votes{1, 1, 1, 1}, quorum.Votes{1, 1, 1, 0}, "1/1 1/1 1/1 1/1 stopped: s2.example:27017 is not healthy"},
		{[]string{"", "", "", "votes: 0"}, "", quorum.Votes{1, 1, 0, 0}, quorum.Votes{1, 1, 0, 1}, "1/1 1/1 1/1 0/0 stopped: today's votes are not"},
	} {
		servers := testkit.Names(len(test.members))
		program := `let primary = "s1.example:27017", down, defaultWriteConcern, members = [`
		for i, settings := range test.members {
			program += fmt.Sprintf(`{host: "%s.example:27017", %s},`, servers[i], settings)
		}
		script := mustPlan(t, Change{Target: MongoDB, Servers: servers, Current: test.from, Votes: test.to}).Text
		program += "];\n" + test.setup + "\n" + sample(t, "replica_set.js") + "play(() => {\n" + script + "});"
		got, err := exec.CommandContext(t.Context(), node, "-e", program).CombinedOutput()
		if err != nil || !strings.HasPrefix(string(got), test.want) {
			t.Errorf("%q from %v to %v: %v: %s\nwant %s", test.members, test.from, test.to, err, got, test.want)
		}
	}
}
