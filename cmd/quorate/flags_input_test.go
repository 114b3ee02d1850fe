package main

import (
	"context"
	"io"
	"math"
	"os"
	"strings"
	"testing"

	"quorate/internal/testkit"
)

// A listedTable is the JSON that partitions prints.
type listedTable struct {
	Servers []string
	Groups  []struct {
		Group       []string
		Probability float64
	}
}

func TestPartitionsOutputIsInput(t *testing.T) {
	for _, example := range []string{"backbone.yaml", "outages.csv", "three-servers.csv"} {
		path := testkit.Root("examples", example)
		want := succeed(t, "partitions", path)
		for _, format := range []string{"csv", "json"} {
			if got := invoke(t, succeed(t, "partitions", path, "--format", format), "partitions", "-"); got.stdout != want {
				t.Errorf("%s through %s became:\n%s%s", example, format, got.stdout, got.stderr)
			}
		}
	}
}

func TestLogFlags(t *testing.T) {
	log := testkit.File(t, "log.csv", "Site;Box;Off;On\r\n"+
		"1;\xcc\xe8\xf0;01/02/2024 01:00;01/02/2024 07:00\r\n2;b;01/02/2024 07:00;\r\n3;b;01/02/2024 01:00;01/02/2024 02:00\r\n")
	got := succeed(t, "partitions", log, "--encoding", "windows-1251", "--columns", "server=Box,start=Off", "--columns", "End=on",
		"--where", "Site=1,2", "--date-order", "dmy", "--time-zone", "Europe/Berlin",
		"--from", "2024-02-01T00:00:00Z", "--until", "2024-02-02 01:00", "--servers", "Мир, b", "--epsilon", "0")
	if want := "# servers: Мир b\ngroup,probability\nМир,0.75\nb,0.25\n"; !strings.HasSuffix(got, want) {
		t.Errorf("got:\n%s\nwant it to end:\n%s", got, want)
	}
}

func TestAssumptionsAreToldOf(t *testing.T) {
	for table, warning := range map[string]string{
		"group,probability\nZ\xfcrich,1\n":      "read as Windows-1252",
		"group,probability\ndb1,0.5\nDB1,0.2\n": "differ only in letter case",
	} {
		if got := invoke(t, table, "partitions", "-"); got.status != exitAnswer || !strings.Contains(got.stderr, warning) {
			t.Errorf("%q: exit status %d and %q, want %q", table, got.status, got.stderr, warning)
		}
	}
}

func TestBadInputFlags(t *testing.T) {
	log, table := testkit.Root("examples", "outages.csv"), testkit.Root("examples", "three-servers.csv")
	refuse(t, "as role=column", "partitions", log, "--columns", "server")
	refuse(t, "each role once", "partitions", log, "--columns", "server=a,Server=b")
	refuse(t, "--where takes column=value", "partitions", log, "--where", "power")
	refuse(t, "--model needs a model", "partitions", log, "--model", table)
	refuse(t, "--until applies to an outage log, and this is a partition table", "partitions", table, "--until", "5")
	refuse(t, "empty.csv:1: the file is empty", "partitions", testkit.File(t, "empty.csv", "\ufeff\r\n"))
}

func TestInterruptWhileWaitingForInput(t *testing.T) {
	silent, writer := io.Pipe()
	defer writer.Close()
	ctx, interrupt := context.WithCancel(t.Context())
	interrupt()
	var stderr strings.Builder
	if status := run(ctx, []string{"partitions", "-"}, silent, io.Discard, &stderr); status != exitFailure || !strings.Contains(stderr.String(), "interrupted") {
		t.Errorf("exit status %d and %q", status, &stderr)
	}
}

// The figures were computed from the traces by a separate program.
func TestPublishedTraces(t *testing.T) {
	for _, c := range []struct {
		file    string
		flags   []string
		servers int
		allUp   float64
	}{
		{"lanl_failures_1996-2005.csv", []string{"--where", "System=23", "--columns", "server=nodenum,start=Prob Started,end=Prob Fixed"}, 5, 0.9854278074866311},
		{"infinitehbd_fault_trace.json", []string{"--servers", "e7b02619,d30ed831,ffe6227b,819baed6,0bc241c8,aaaeda55,a221fb58"}, 7, 0.6745418438335216},
	} {
		args := append([]string{"partitions", testkit.Shared(t, "traces", c.file), "--epsilon", "0", "--format", "json"}, c.flags...)
		table := decode[listedTable](t, succeed(t, args...))
		last := table.Groups[len(table.Groups)-1]
		if len(table.Servers) != c.servers || len(last.Group) != c.servers || math.Abs(last.Probability-c.allUp) > 1e-12 {
			t.Errorf("%s: %v of the servers %q, want all %d up %v of the time", c.file, last, table.Servers, c.servers, c.allUp)
		}
	}
}

func TestOutSparesEveryFileOfTheInput(t *testing.T) {
	const edges = "x y\n"
	topology := testkit.File(t, "net.txt", edges)
	model := testkit.File(t, "model.yaml", "topology: "+topology+"\nservers: {a: {attach: x}, b: {attach: y}}\n")
	log := testkit.File(t, "log.csv", "server,start,end\na,0,1\nb,2,3\n")
	refuse(t, "would overwrite this input", "partitions", model, "--out", topology)
	refuse(t, "would overwrite this input", "partitions", log, "--model", model, "--out", topology)
	if left, err := os.ReadFile(topology); string(left) != edges {
		t.Errorf("the topology became %q, %v", left, err)
	}
}
