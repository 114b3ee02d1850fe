package main

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"quorate/internal/testkit"
)

func logFile(name string) string { return filepath.Join("testdata", "read", "logs", name) }

// storyWindow holds the story of truth.csv: db1 is down from 1:00 to 2:00, db2 from 1:30 to
// 3:00, and db3 from 6:00 to 6:30.
var (
	storyWindow = []string{"--from", "2025-03-01", "--until", "2025-03-01T10:00:00Z"}
	storyHours  = map[string]float64{"db1": 1, "db2": 1.5, "db3": 0.5}
)

// A loggedTable is what partitions prints for a log, with no correction.
type loggedTable struct {
	listedTable
	Summary  string
	Warnings []string
}

func readLog(t *testing.T, path string, flags ...string) loggedTable {
	t.Helper()
	return decode[loggedTable](t, succeed(t, slices.Concat([]string{"partitions", path, "--epsilon", "0", "--format", "json"}, flags)...))
}

// checkDowntime compares the hours for which each server is down in a window of the given length.
func (l loggedTable) checkDowntime(t *testing.T, window float64, want map[string]float64) {
	t.Helper()
	got := map[string]float64{}
	for _, server := range l.Servers {
		got[server] = window
	}
	for _, g := range l.Groups {
		for _, server := range g.Group {
			got[server] -= g.Probability * window
		}
	}
	for server, hours := range want {
		if down, known := got[server]; !known || len(got) != len(want) || math.Abs(down-hours) > 1e-6 {
			t.Fatalf("hours down %v, want %v, in %s", got, want, l.Summary)
		}
	}
}

// checkSays looks for a text in the summary and the warnings.
func (l loggedTable) checkSays(t *testing.T, want string) {
	t.Helper()
	if said := strings.Join(append(l.Warnings, l.Summary), "\n"); !strings.Contains(said, want) {
		t.Errorf("no %q in:\n%s", want, said)
	}
}

func availabilityOf(t *testing.T, args ...string) float64 {
	t.Helper()
	return decode[struct{ Availability float64 }](t, succeed(t, append([]string{"eval", "--format", "json"}, args...)...)).Availability
}

func TestEveryExportOfTheStoryGivesItsAvailability(t *testing.T) {
	model := testkit.File(t, "model.yaml", "servers: {db1: {}, db2: {}, db3: {}}\n")
	for file, how := range map[string]string{
		"truth.csv":             "intervals (server, start, end; times in UTC)",
		"zabbix.csv":            "Zabbix problems (server=Host, start=Time, end=Recovery time;",
		"statuspage.json":       "Statuspage incidents",
		"list.jsonl":            "intervals (server=components,",
		"prom-range.json":       "Prometheus samples (server=instance; a sample every 30 min; 1 is up;",
		"grafana-wide.csv":      "a column of states for each server",
		"grafana-rows-null.csv": "samples (server=Series, Time, event=Value;",
		"nagios.log":            "a Nagios or Icinga log",
	} {
		t.Run(file, func(t *testing.T) {
			for _, naming := range [][]string{nil, {"--model", model}, {"--servers", "db3,db1,db2"}} {
				args := slices.Concat([]string{logFile(file), "--votes", "db1=1,db2=1,db3=1", "--epsilon", "0"}, storyWindow, naming)
				if got := availabilityOf(t, args...); math.Abs(got-0.95) > 1e-12 {
					t.Errorf("%q: availability %v, want 0.95", naming, got)
				}
			}
			table := readLog(t, logFile(file), append([]string{"--model", model}, storyWindow...)...)
			table.checkDowntime(t, 10, storyHours)
			table.checkSays(t, "a log of 3 outages from 2025-03-01 until 2025-03-01 10:00, read as "+how)
		})
	}
}

func TestLogsThatAreEasilyMisread(t *testing.T) {
	const year = 365 * 24
	for _, c := range []struct {
		file  string
		flags []string
		down  map[string]float64 // in hours
		says  string
	}{
		{"zabbix-days.csv", nil, map[string]float64{"db1": 27 + 8.0/60, "db2": 1, "db3": 0}, "Start, Duration"},
		{"late-monitor.csv", nil, map[string]float64{"db1": 0, "db2": 0, "db3": 0.5}, `"db3": the log has no data for`},
		{"hash.csv", nil, map[string]float64{"a": 25, "b": 24}, "3 outages"},
		{"split-time.csv", nil, map[string]float64{"a": 2, "b": 26}, "start=start+start time"},
		{"split-date-time.csv", nil, map[string]float64{"a": 2, "b": 26}, "end=end time+end date"},
		{"status.csv", nil, map[string]float64{"a": 1, "b": 0}, "1 outage from"},
		{"multi.csv", nil, map[string]float64{"db1": 48, "db2": 48, "db3": 0}, "4 outages"},
		{"far.csv", nil, map[string]float64{"a": year - 24, "b": 3}, "still open"},
		{"firing.csv", nil, map[string]float64{"a": 5, "b": 1}, "2 outages"},
		{"dst.csv", []string{"--time-zone", "Europe/Berlin"}, map[string]float64{"a": 20.0 / 60, "b": 6}, "comes twice"},
	} {
		t.Run(c.file, func(t *testing.T) {
			table := readLog(t, logFile(c.file), append(c.flags, "--from", "2025-01-01", "--until", "2026-01-01")...)
			table.checkDowntime(t, year, c.down)
			table.checkSays(t, c.says)
		})
	}
	readLog(t, logFile("far.csv")).checkSays(t, "from 2025-01-02 until 2025-01-04 03:00")
	readLog(t, logFile("late-monitor.csv")).checkDowntime(t, 10, map[string]float64{"db1": 0, "db2": 0, "db3": 0.5})
}

func TestASpreadsheetsDaysAreDates(t *testing.T) {
	got, want := availabilityOf(t, logFile("serial-minutes.csv")), availabilityOf(t, logFile("dated-minutes.csv"))
	if math.Abs(got-want) > 1e-9 || want < 0.9996 {
		t.Errorf("availability %v, and %v with dates", got, want)
	}
}

func TestDurationsInALogAreWrittenAsEverywhere(t *testing.T) {
	log := testkit.File(t, "log.csv", "server,start,duration\na,2025-03-01,90min\nb,2025-03-01 06:00,4 hours\n")
	readLog(t, log).checkDowntime(t, 10, map[string]float64{"a": 1.5, "b": 4})
}

// storyAs writes a row for each outage of the story, with its server, start and end.
func storyAs(row, timeLayout string) string {
	var b strings.Builder
	for i, minutes := range [][2]int{{60, 120}, {90, 180}, {360, 390}} {
		at := func(minute int) string { return time.Date(2025, 3, 1, 0, minute, 0, 0, time.UTC).Format(timeLayout) }
		b.WriteString(strings.NewReplacer("SERVER", fmt.Sprint("db", i+1), "START", at(minutes[0]), "END", at(minutes[1])).Replace(row) + "\n")
	}
	return b.String()
}

// Each message names flags, and the file is read rightly with them.
func TestTheAdviceOfARefusalWorks(t *testing.T) {
	const minutes = "2006-01-02 15:04"
	for name, c := range map[string]struct {
		log, advice string
		flags       []string
	}{
		"a Zabbix export in German": {
			"Schweregrad,Zeit,Wiederherstellungszeit,Status,Host\n" + storyAs("Hoch,START,END,GELÖST,SERVER", "02.01.2006 15:04:05"),
			`--columns "server=NAME,start=NAME,end=NAME"`, []string{"--columns", "server=Host,start=Zeit,end=Wiederherstellungszeit"},
		},
		"columns like those of links": {
			"box,from,to\n" + storyAs("SERVER,START,END", minutes),
			`--columns "server=NAME,start=NAME,end=NAME"`, []string{"--columns", "server=box,start=from,end=to"},
		},
		"other words for events": {
			"server,time,event\n" + storyAs("SERVER,START,aus\nSERVER,END,an", minutes),
			`--columns "down=WORD|WORD,up=WORD"`, []string{"--columns", "down=aus|weg,up=an"},
		},
		"a state of 0 or 1": {
			"server,time,state\n" + storyAs("SERVER,START,1\nSERVER,END,0", minutes),
			`"down=1,up=0"`, []string{"--columns", "down=1,up=0"},
		},
		"spells marked 0 or 1": {
			"server,start,end,status\ndb1,2025-03-01 07:00,2025-03-01 08:00,1\n" + storyAs("SERVER,START,END,0", minutes),
			`"down=1,up=0" or the other way round`, []string{"--columns", "down=0,up=1"},
		},
		"outages that are all over": {
			"server,start,end,status\n" + storyAs("SERVER,START,END,OK", minutes),
			`--columns "event="`, []string{"--columns", "event="},
		},
		"incidents whose end has an unknown name": {
			"server,time,status,back\n" + storyAs("SERVER,START,resolved,END", minutes),
			`--columns "start=NAME,end=NAME"`, []string{"--columns", "start=time,end=back"},
		},
		"dates in doubt": {
			"server,start,end\n" + storyAs("SERVER,START,END", "01/02/2006 15:04"),
			"--date-order mdy", []string{"--date-order", "mdy"},
		},
		"another metric among the states": {
			"time,host,metric,value\n2025-03-01 00:00,db1,load,0.7\n" + storyAs("START,SERVER,up,0\nEND,SERVER,up,1", minutes),
			"choose rows with --where", []string{"--where", "metric=up"},
		},
		"another metric among the columns": {
			"time,db1,db2,db3,load\n2025-03-01 01:00,0,1,1,0.7\n2025-03-01 01:30,0,0,1,2\n2025-03-01 02:00,1,0,1,1\n" +
				"2025-03-01 03:00,1,1,1,1\n2025-03-01 06:00,1,1,0,1\n2025-03-01 06:30,1,1,1,1\n",
			"--servers chooses columns", []string{"--servers", "db1,db2,db3"},
		},
		"a Nagios log of services": {
			storyAs("[START] SERVICE ALERT: SERVER;zk;CRITICAL;HARD;3;refused\n[END] SERVICE ALERT: SERVER;zk;OK;HARD;1;imok", time.ANSIC),
			"--where service=NAME", []string{"--where", "service=zk"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			log := testkit.File(t, "log", c.log)
			refuse(t, c.advice, append([]string{"partitions", log}, storyWindow...)...)
			readLog(t, log, append(c.flags, storyWindow...)...).checkDowntime(t, 10, storyHours)
		})
	}
}

func TestAnAmbiguousNumberIsReadOnceItsMarkIsGone(t *testing.T) {
	refuse(t, `thousands.csv:2: the duration "86,400" is ambiguous`, "partitions", logFile("thousands.csv"))
	data, err := os.ReadFile(logFile("thousands.csv"))
	if err != nil {
		t.Fatal(err)
	}
	mended := testkit.File(t, "log.csv", strings.Replace(string(data), "86,400", "86400", 1))
	readLog(t, mended, "--until", "2025-01-12").checkDowntime(t, 240, map[string]float64{"a": 24, "b": 1.0 / 6, "c": 0.25})
}

func TestWhatIsNoInputIsNamed(t *testing.T) {
	refuse(t, "Upptime's summary, which is no log", "partitions", logFile("upptime-summary.json"))
	for text, cause := range map[string]string{
		`{"status":"success","data":{"resultType":"vector","result":[{"metric":{"instance":"a"},"value":[1,"1"]}]}}`: "ask /api/v1/query_range",
		`{"status":"error","errorType":"bad_data","error":"exceeded maximum resolution"}`:                            "Prometheus answered with an error: exceeded",
		`{"status":"success","data":{"resultType":"matrix","result":[]}}`:                                            "has no series",
		`{"page":{},"components":[{"name":"a","status":"operational"}]}`:                                             "/api/v2/incidents.json",
		`{"version":"1.23","notificationList":[],"monitorList":[{"name":"a"}]}`:                                      "backup of Uptime Kuma",
		`{"results":{"A":{"frames":[]}}}`:                                                                            "Download CSV",
		"# HELP up Whether it is up.\n# TYPE up gauge\nup 1\n":                                                       "a page of metrics",
		"up{instance=\"a\"} =>\n1 @[1740787200]\n":                                                                   "add -o json",
		"<!DOCTYPE html>\n<title>Log in</title>\n":                                                                   "a web page",
		"hoststatus {\n\thost_name=a\n}\n":                                                                           "give nagios.log",
		"host,time,state\na,2025-03-01 01:00,up\nb,2025-03-01 01:01,up\n":                                            "a snapshot and not a log",
	} {
		refuse(t, cause, "partitions", testkit.File(t, "input", text))
	}
}

func TestAMonitorWatchesMoreThanTheModel(t *testing.T) {
	model := testkit.File(t, "model.yaml", "servers: {db1.example.com: {}, db2: {}, db4: {}, db5: {}}\n")
	for _, file := range []string{"prom-range.json", "grafana-wide.csv", "nagios.log"} {
		table := readLog(t, logFile(file), append([]string{"--model", model}, storyWindow...)...)
		table.checkDowntime(t, 10, map[string]float64{"db1.example.com": 1, "db2": 1.5, "db4": 0, "db5": 0})
		table.checkSays(t, `what the model does not name was left out of the log: "db3`)
		table.checkSays(t, `each of "db4", "db5": the log has no series for it`)
	}
	refuse(t, `unknown component "db3"`, "partitions", logFile("truth.csv"), "--model", model)
	refuse(t, "names no component of --model", "partitions", logFile("nagios.log"), "--model", testkit.File(t, "other.yaml", "servers: {x: {}}\n"))
}
