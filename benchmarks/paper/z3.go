package main

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	"golang.org/x/sync/errgroup"

	"quorate"
	"quorate/formulate/forms"
	"quorate/netsim"
	"quorate/quorum"
)

// paperSeconds is the paper's Table 3, by the number of servers.
var paperSeconds = map[int]string{8: "9", 9: "663", 10: "1,330"}

// paperLimit is the time within which the paper solves every case.
const paperLimit = 30 * time.Minute

// timeZ3 gives the paper's own formulation to Z3, once for each number of servers, and
// writes the times into the page.
func (f folders) timeZ3(ctx context.Context, sizes []int, limit time.Duration) error {
	if err := os.MkdirAll(f.results, 0o777); err != nil {
		return err
	}
	rows := make(table, len(sizes))
	group, ctx := errgroup.WithContext(ctx)
	for i, servers := range sizes {
		group.Go(func() (err error) {
			rows[i], err = f.z3Row(ctx, servers, limit)
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	header := table{{"Servers", "The paper, with Yices 1", "Z3", "Z3's unavailability", "`bnb`'s"}}
	return fillPage(filepath.Join(f.docs, "paper.md"), map[string]table{"z3": append(header, rows...)})
}

func (f folders) z3Row(ctx context.Context, servers int, limit time.Duration) ([]string, error) {
	in, err := paperTable(ctx, servers)
	if err != nil {
		return nil, err
	}
	best, err := quorate.Solve(ctx, in, quorate.Options{Detail: quorate.VotesOnly})
	if err != nil {
		return nil, err
	}
	var problem bytes.Buffer
	if _, err := quorate.Emit(ctx, &problem, in, quorate.EmitOptions{Options: forms.Options{Form: forms.SMTLib}}); err != nil {
		return nil, err
	}
	path := filepath.Join(f.results, fmt.Sprintf("servers-%d.smt2", servers))
	if err := os.WriteFile(path, problem.Bytes(), 0o666); err != nil {
		return nil, err
	}

	// The limit is on processor time, so that runs which share a core lose nothing.
	z3 := exec.CommandContext(ctx, "sh", "-c", `ulimit -t "$1" && exec z3 "$2"`, "sh", strconv.Itoa(int(limit.Seconds())), path)
	output, err := z3.Output()
	if z3.ProcessState == nil {
		return nil, err
	}
	spent := z3.ProcessState.UserTime() + z3.ProcessState.SystemTime()
	row := []string{strconv.Itoa(servers), paperSeconds[servers], fmt.Sprintf("no proof in %.0f", limit.Seconds()), "", fmt.Sprintf("%.6g", best.Unavailability)}
	votes := z3Votes(output)
	switch {
	case len(votes) == servers:
		down := in.Estimate.Table.Score(votes).Unavailability
		row[2], row[3] = fmt.Sprintf("%.1f", spent.Seconds()), fmt.Sprintf("%.6g", down)
		if math.Abs(down-best.Unavailability) > noise {
			return nil, fmt.Errorf("%s: Z3's optimum is %g, and ours is %g", path, down, best.Unavailability)
		}
	case spent < limit*9/10:
		return nil, fmt.Errorf("%s: Z3 ended after %v with no votes: %w", path, spent, err)
	}
	return row, nil
}

// paperTable simulates the first of the networks of Table 3.
func paperTable(ctx context.Context, servers int) (*quorate.Input, error) {
	text, err := netsim.Generate(netsim.Recipe{Routers: 10, Servers: servers, Links: 2, Units: "minutes", Seed: 1})
	if err != nil {
		return nil, err
	}
	model, err := netsim.ReadModel("generated", text)
	if err != nil {
		return nil, err
	}
	est, err := netsim.Partitions(ctx, model, netsim.Options{Duration: 100_000, Seed: 1})
	return &quorate.Input{Name: "generated", Estimate: est}, err
}

var z3Vote = regexp.MustCompile(`\(v_s\d+ (\d+)\)`)

// z3Votes returns the votes that Z3 printed, in order, if it proved them best.
func z3Votes(output []byte) (votes quorum.Votes) {
	if !bytes.HasPrefix(output, []byte("sat")) {
		return nil
	}
	for _, match := range z3Vote.FindAllSubmatch(output, -1) {
		v, _ := strconv.ParseInt(string(match[1]), 10, 64) // a wrong vote shows in the comparison of optima
		votes = append(votes, v)
	}
	return votes
}
