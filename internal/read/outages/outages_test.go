package outages

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"quorate/quorum"
)

// summarize lists each subject's outages, counted from the start of the window.
func summarize(r *Record) string {
	var b strings.Builder
	for _, s := range r.Subjects {
		b.WriteString(s.Name)
		for _, o := range s.Outages {
			fmt.Fprintf(&b, " %v-%v", o.Start-r.From, o.End-r.From)
		}
		b.WriteString(strings.Repeat("!", len(s.Warnings)) + "; ")
	}
	return fmt.Sprint(&b, "of ", r.Until-r.From)
}

func checkRead(t *testing.T, text string, options Options, want string) {
	t.Helper()
	r, err := Read(t.Context(), "log", text, options)
	if err != nil {
		t.Errorf("%q: %v", text, err)
	} else if got := summarize(r); got != want {
		t.Errorf("%q gives %s, want %s", text, got, want)
	}
}

// layouts all say the same.
var layouts = []string{
	"server,start,end\na,0,120\nb,60,180\n",
	"Outages; March\n\nHost;End Time;Start (UTC);Note\nb;15.03.2024 14:03;15.03.2024 14:01;\"x\ny\"\na;15.03.2024 14:02;15.03.2024 14:00\n",
	"server,start,end\nb,1710511260,1710511380000\na,2024-03-15T15:00:00+01:00,2024-03-15T14:02:00Z\n",
	"server,start,end\na,30,90\na,90,120\nb,60,180\na,0,40\nb,10,10\nb,60,180\n",
	"server,start,end\na,0,120\na,10,20\nb,60,180\n",
	"server,start,duration\na,0,120\nb,60,120\n",
	"server,start,Duration (min)\na,2024-03-15 14:00,2\nb,2024-03-15 14:01,0:02:00\n",
	"server,start,duration\na,2024-03-15 14:00,2m\nb,2024-03-15 14:01,1m 60s\n",
	"time,node,status\n180,b,Recovered\n0,a,DOWN\n60,b,node_failure\n120,a,up\n",
	`[{"server": "a", "start": 0, "end": 120}, {"END": "180", "Server": "b", "start": 60, "tags": [1]}]`,
	`{"count": 2, "outages": [{"server": "a", "start": 0, "end": 120}, {"server": "b", "start": 60, "end": 180}]}`,
	`{"host": "a", "start": 0, "end": 120, "notes": [{"by": "x"}]}` + "\n\n" + `{"host": "b", "start": 60, "end": 180}`,
}

func TestLayouts(t *testing.T) {
	for _, text := range layouts {
		checkRead(t, text, Options{}, "a 0-120; b 60-180; of 180")
	}
}

func TestOpenOutagesAndCleanRecords(t *testing.T) {
	checkRead(t, "server,start,end\ns10,5,\ns2,0,10\ns3,8,ongoing\ns4,,\n", Options{}, "s2 0-10; s3 8-10!; s4!; s10 5-10!; of 10")
	checkRead(t, `[{"server": "a", "start": 5}, {"server": "b", "start": 0, "end": null}]`, Options{Until: "9"}, "a 5-9!; b 0-9!; of 9")
	checkRead(t, `{"server": "a", "start": 5}`, Options{From: "0", Until: "9"}, "a 5-9!; of 9")
	checkRead(t, "server,start,end\na,\n", Options{From: "0", Until: "9"}, "a!; of 9")
}

func TestAccentsInEitherForm(t *testing.T) {
	checkRead(t, "server,start,end\n\u00fc,0,1\nu\u0308,2,3\n", Options{}, "ü 0-1 2-3; of 3")
}

func TestEvents(t *testing.T) {
	for events, want := range map[string]string{
		"1 down|2 down|3 up":                        "a 1-3",
		"1 down|2 down|3 up|4 up":                   "a 1-4!",
		"1 up|2 up|3 down|4 down|5 up|6 up":         "a 3-5!",
		"1 fault_start|2 fault_start|3 fault_end":   "a 1-9!",
		"1 start|2 start|3 end|4 end|5 end|6 start": "a 1-4 6-9!!",
		"2 up|5 down":                               "a 5-9!!",
		"2 up|2 down":                               "a!",
		"1 down|3 down|3 up|5 up":                   "a 1-5",
	} {
		text := "server,time,event\na," + strings.NewReplacer(" ", ",", "|", "\na,").Replace(events)
		checkRead(t, text, Options{From: "0", Until: "9"}, want+"; of 9")
	}
}

func TestOptions(t *testing.T) {
	const log = "Rack,Box,Went Off,Back\n1,a,1/2/2024 0:00,1/2/2024 0:02\n2,b,1/2/2024 0:01,1/2/2024 0:03\n3,c,1/13/2024,broken\n"
	columns := map[string]string{"server": "box", "start": "Went Off", "end": "Back"}
	checkRead(t, log, Options{Columns: columns, Where: map[string][]string{"rack": {"1", "2"}}}, "a 0-120; b 60-180; of 180")
	checkRead(t, log, Options{Columns: columns, Where: map[string][]string{"Rack": {"1", "2"}, "Box": {"B"}}}, "b 0-120; of 120")
	checkRead(t, log, Options{Columns: columns, Where: map[string][]string{"Rack": {"1"}}, From: "2024-01-02 00:01", Until: "1/3/2024"}, "a 0-60; of 86340")
	checkRead(t, "server,time,ok\na,1,0\na,3,1\n", Options{Columns: map[string]string{"event": "ok", "down": "0", "up": "1"}}, "a 0-2; of 2")
}

func TestBadLogs(t *testing.T) {
	const header = "server,start,end\n"
	for _, c := range []struct {
		text    string
		options Options
		cause   string
	}{
		{header, Options{}, "log: the log has no rows"},
		{"[]", Options{}, "log: the log has no rows"},
		{"Title\nbox,a,b\n", Options{}, `log:2: an outage log needs the columns server, start and end, or server, time and event, and this has "box, a, b"`},
		{"server,start,end,End\n", Options{}, `log:1: the column "end" is repeated`},
		{header + "a,5,3\n", Options{}, `log:2: the outage ends at "3", before it starts at "5"`},
		{header + ",1,2\n", Options{}, `log:2: the column "server" names no server`},
		{header + "a\x1b,1,2\n", Options{}, "log:2: the name \"a\\x1b\" holds a control character"},
		{header + "a,,2\n", Options{}, "log:2: the row has no start"},
		{header + "a,1,soon\n", Options{}, `log:2: the time "soon" is not a date`},
		{header + "a,1,####\n", Options{}, `log:2: the time "####" is not a date`},
		{header + "a,1,\"1,234\"\n", Options{}, "may be for thousands or for decimals"},
		{header + "a,01/02/2024,03/02/2024\n", Options{}, `log:2: the time "01/02/2024" is ambiguous`},
		{header + "a,1,1\n", Options{}, "give its window with LogOptions.From and LogOptions.Until"},
		{header + "a,1,2\n", Options{From: "7"}, "leave no time"},
		{header + "a,1,2\n", Options{From: "2024-01-01"}, `LogOptions.From "2024-01-01" is a date, but`},
		{header + "a,1,2\n", Options{TimeZone: "Mars/Olympus"}, "LogOptions.TimeZone"},
		{header + "a,1,2\n", Options{Where: map[string][]string{"server": {"b"}}}, "no row matches LogOptions.Where"},
		{header + "a,1,2\n", Options{Where: map[string][]string{"sever": {"a"}}}, `did you mean "server"?`},
		{header + "a,1,2\n", Options{Columns: map[string]string{"stat": "start"}}, `did you mean "start"?`},
		{header + "a,1,2\n", Options{Columns: map[string]string{"end": "start"}}, "two roles"},
		{"server,start,duration\na,2024-01-01,90\n", Options{}, "log:2: the duration \"90\" has no unit"},
		{"server,start,duration\na,0,1.500\nb,0,\"2,5\"\n", Options{}, `log:2: the duration "1.500" is ambiguous`},
		{"server,time,event\na,1,stop\n", Options{}, `log:2: the event "stop" is neither down nor up`},
		{"[\n1]", Options{}, "log:2: expected an object"},
		{`{"a": [{}], "b": [{}]}`, Options{}, "which of the lists"},
		{`{"a": [{"server": "a", "start": 1, "end": 2}]} ]`, Options{}, "a stray comma or bracket"},
		{header + "a,1,2\nExported on Monday\n", Options{}, `log:3: "Exported on Monday" is not a row`},
	} {
		if _, err := Read(t.Context(), "log", c.text, c.options); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), c.cause) {
			t.Errorf("%q: %v, want %q", c.text, err, c.cause)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, text := range layouts {
		f.Add(text)
	}
	f.Fuzz(checkAnyText)
}

// checkAnyText requires a refusal, or outages in order within the window.
func checkAnyText(t *testing.T, text string) {
	r, err := Read(t.Context(), "log", text, Options{})
	if err != nil {
		if !errors.Is(err, quorum.ErrInvalid) {
			t.Fatalf("%v does not count as bad input", err)
		}
		return
	}
	for _, s := range r.Subjects {
		for i, o := range s.Outages {
			if inside := r.From <= o.Start && o.Start < o.End && o.End <= r.Until; !inside || i > 0 && o.Start <= s.Outages[i-1].End {
				t.Fatalf("the outages are out of order: %s", summarize(r))
			}
		}
	}
}
