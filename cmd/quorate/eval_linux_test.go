package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
	"time"

	"quorate"
	"quorate/internal/testkit"
)

// A usage is what one run of a program cost.
type usage struct {
	wall, cpu time.Duration
	megabytes float64 // resident, at the peak
}

// measureEval runs the command eval of a program, or of this one if that is empty.
func measureEval(b *testing.B, program string, args ...string) (usage, quorate.Evaluation) {
	b.Helper()
	if program == "" {
		program = os.Args[0]
	}
	cmd := exec.CommandContext(b.Context(), program, append([]string{"eval", "--format", "json"}, args...)...)
	cmd.Env = append(cmd.Environ(), asProgram+"=1")
	start := time.Now()
	out, err := cmd.Output()
	wall := time.Since(start)
	var e quorate.Evaluation
	if err == nil {
		err = json.Unmarshal(out, &e)
	}
	if err != nil {
		b.Fatalf("%s: %v", cmd, err)
	}
	state := cmd.ProcessState
	return usage{wall, state.UserTime() + state.SystemTime(), float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1000}, e
}

func benchmarkEval(b *testing.B, args ...string) (mean usage, e quorate.Evaluation) {
	b.Helper()
	for b.Loop() {
		var u usage
		u, e = measureEval(b, "", args...)
		mean = usage{mean.wall + u.wall, mean.cpu + u.cpu, max(mean.megabytes, u.megabytes)}
	}
	mean.wall, mean.cpu = mean.wall/time.Duration(b.N), mean.cpu/time.Duration(b.N)
	b.ReportMetric(mean.cpu.Seconds(), "cpu-s")
	b.ReportMetric(mean.megabytes, "peak-MB")
	return mean, e
}

// BenchmarkEvalOfLargeModels times the whole command. If QUORATE_OTHER names another build,
// such as a release, it runs that once on each model, and gives the ratios.
func BenchmarkEvalOfLargeModels(b *testing.B) {
	run := func(name string, model func(*testing.B) string) {
		b.Run(name, func(b *testing.B) {
			path := model(b)
			ours, _ := benchmarkEval(b, path)
			if program := os.Getenv("QUORATE_OTHER"); program != "" {
				other, _ := measureEval(b, program, path)
				b.ReportMetric(other.wall.Seconds()/ours.wall.Seconds(), "times-as-fast")
				b.ReportMetric(other.megabytes, "other-peak-MB")
			}
		})
	}
	run("rooms-4x8", func(b *testing.B) string { return testkit.Shared(b, "models", "rooms-4x8.json") })
	run("fat-tree", func(b *testing.B) string { return testkit.Shared(b, "faults", "figures", "fat-tree.yaml") })
	run("64-servers", func(b *testing.B) string {
		return testkit.File(b, "model.yaml", "servers: ["+strings.Join(testkit.Names(64), ", ")+"]")
	})
}

// BenchmarkEvalUnderEachRule times the whole command on 9 servers in 3 sites, with the
// default figures: every component is up at least 99.9% of the time.
func BenchmarkEvalUnderEachRule(b *testing.B) {
	for _, product := range []string{
		"etcd", "zookeeper groups: sites", "mongodb", "galera", "corosync", "corosync wait_for_all: true",
		"corosync auto_tie_breaker: true", "corosync last_man_standing: true", "corosync device: ffsplit", "corosync device: lms",
	} {
		target, options, _ := strings.Cut(product, " ")
		for _, transit := range []bool{true, false} {
			b.Run(fmt.Sprintf("%s/transit=%t", product, transit), func(b *testing.B) {
				model := fmt.Sprintf("{sites: {a: 3, b: 3, c: 3}, defaults: {link: {transit: %t}}, target: %s, options: {%s}}", transit, target, options)
				_, e := benchmarkEval(b, testkit.File(b, "model.yaml", model))
				b.ReportMetric(100*(e.Source.Dropped+e.Source.Margin)/e.Unavailability, "error-%")
			})
		}
	}
}
