package outages

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"quorate/quorum"
)

// An export is a small file in the shape that a monitoring system writes.
type export struct {
	name, text string
	options    Options
	want       string // as summarize gives it
}

func where(column string, values ...string) Options {
	return Options{Where: map[string][]string{column: values}}
}

// matrix writes an answer of Prometheus. Each series is its labels, a space, and a
// character for each minute: the value, or a dot for no sample.
func matrix(series ...string) string {
	for i, s := range series {
		labels, values, _ := strings.Cut(s, " ")
		var samples []string
		for minute, value := range values {
			if value != '.' {
				samples = append(samples, fmt.Sprintf(`[%d,"%c"]`, 1740787200+60*minute, value))
			}
		}
		series[i] = `{"metric":{` + labels + `},"values":[` + strings.Join(samples, ",") + `]}`
	}
	return `{"status":"success","data":{"resultType":"matrix","result":[` + strings.Join(series, ",\n") + "]}}\n"
}

const upOfA = `"__name__":"up","instance":"a:9100"`

var prometheusAnswers = []export{
	{"a gap is not downtime", matrix(upOfA + " 1100...11101"), Options{}, "a:9100 120-240 600-660!; of 660"},
	{"a series of one sample", matrix(upOfA+" 111", `"instance":"b" .0.`), Options{}, "a:9100; b 60-120!; of 120"},
	{"pages", matrix(upOfA+" 110") + matrix(upOfA+" ..001"), Options{}, "a:9100 120-240; of 240"},
	{"two jobs", matrix(upOfA+`,"job":"x" 10111`, upOfA+`,"job":"y" 11101`), Options{}, "a:9100 60-120 180-240!; of 240"},
	{"one of two jobs", matrix(upOfA+`,"job":"x" 10111`, upOfA+`,"job":"y" 11101`), where("job", "y"), "a:9100 180-240; of 240"},
	{"only while down", matrix(upOfA+" .00......0", `"instance":"b" 1111111111`), Options{}, "a:9100 60-180!; b; of 540"},
	{"alerts", matrix(`"__name__":"ALERTS","alertstate":"pending","instance":"a" 1`, `"__name__":"ALERTS","alertstate":"firing","instance":"a" .11..1.1`),
		Options{}, "a 0-120 240-300; of 360"},
	{"Uptime Kuma's metric", matrix(`"__name__":"monitor_status","instance":"kuma","monitor_name":"a" 12011`), Options{}, "a 60-180; of 240"},
	{"another metric", matrix(`"__name__":"broken","instance":"a" 0100`), Options{Columns: map[string]string{"down": "1"}}, "a 60-120; of 180"},
	{"promtool", `[{"metric":{"instance":"a"},"values":[[1740787200.5,"1"],[1740787215.5,"0"],[1740787230.5,"1"]]}]`, Options{}, "a 15-30; of 30"},
}

const nagiosLog = `[1740787200] LOG ROTATION: DAILY
[1740787200] CURRENT HOST STATE: a;UP;HARD;1;PING OK
[1740787200] CURRENT HOST STATE: b;DOWN;HARD;3;no route; giving up
[1740787200] CURRENT SERVICE STATE: a;zk;OK;HARD;1;imok
[1740787210] HOST ALERT: a;DOWN;SOFT;1;lost
[1740787220] HOST ALERT: a;UNREACHABLE;HARD;3;lost
a second line of the plugin's output
[1740787220] SERVICE ALERT: a;zk;CRITICAL;HARD;1;refused
[1740787225] HOST NOTIFICATION: admin;a;DOWN;notify-by-mail;lost
[1740787230] HOST ALERT: a;UP;HARD;1;PING OK
[1740787240] SERVICE ALERT: a;zk;OK;SOFT;1;imok
[1740787250] HOST ALERT: b;UP;HARD;1;PING OK
[1740787260] SERVICE ALERT: a;zk;WARNING;HARD;3;slow
[1740787300] Auto-save of retention data completed successfully.
`

var nagiosLogs = []export{
	{"hosts", nagiosLog, Options{}, "a 20-30; b 0-50; of 100"},
	{"soft states", nagiosLog, where("type", "HARD", "SOFT"), "a 10-30; b 0-50; of 100"},
	{"a service", nagiosLog, where("service", "zk"), "a 20-40; of 100"},
	{"a quiet day, with its times spelled out", "[Sat Mar  1 00:00:00 2025] CURRENT HOST STATE: a;UP;HARD;1;\n" +
		"[Sat Mar  1 00:00:00 2025] CURRENT HOST STATE: b;UP;HARD;1;\n[Sat Mar  1 00:01:00 2025] Auto-save\n", Options{}, "a; b; of 60"},
	{"Icinga 2", `[2025-03-01 01:00:00 +0100] notice/Checkable: State Change: Checkable 'a' soft state change from UP to DOWN detected.
[2025-03-01 01:00:10 +0100] notice/Checkable: State Change: Checkable 'a' hard state change from DOWN to DOWN detected.
[2025-03-01 01:00:15 +0100] notice/Checkable: State Change: Checkable 'b!disk' hard state change from OK to CRITICAL detected.
[2025-03-01 01:00:30 +0100] notice/Checkable: State Change: Checkable 'a' hard state change from DOWN to UP detected.
`, Options{}, "a 10-30; of 30"},
}

const statusPage = `{"page": {"id": "p"}, "incidents": [
 {"name": "Slow", "impact": "minor", "created_at": "2025-03-01T00:05:00Z", "resolved_at": "2025-03-01T00:06:00Z", "components": [{"id": "3", "name": "c"}],
  "incident_updates": [{"created_at": "2025-03-01T00:05:00Z", "affected_components": [{"code": "3", "name": "c", "new_status": "degraded_performance"}]}]},
 {"name": "Power", "impact": "major", "created_at": "2025-02-28T18:00:00.000-06:00", "resolved_at": "2025-02-28T18:03:00.000-06:00",
  "components": [{"id": "1", "name": "a"}, {"id": "2", "name": "b"}], "incident_updates": [
  {"created_at": "2025-03-01T00:03:00Z", "affected_components": null},
  {"created_at": "2025-03-01T00:02:30Z", "display_at": "2025-03-01T00:02:00Z", "affected_components": [
   {"code": "1", "name": "Databases - a", "new_status": "operational"}, {"code": "2", "name": "Databases - b", "new_status": "partial_outage"}]},
  {"created_at": "2025-03-01T00:00:00Z", "affected_components": [{"code": "1", "name": "Databases - a", "new_status": "major_outage"}]}]},
 {"name": "News", "impact": "none", "created_at": "2025-01-01T00:00:00Z", "components": [], "incident_updates": []}]}`

var statusPages = []export{
	{"updates", statusPage, Options{}, "a 0-120; b 120-180; c; of 300"},
	{"one impact", statusPage, where("impact", "major"), "a 0-120; b 120-180; of 180"},
	{"the private API", `[{"impact": "major", "created_at": "2025-03-01T00:00:00Z", "resolved_at": "2025-03-01T00:01:00Z", "incident_updates": [], "components": [{"name": "a"}]}]`,
		Options{}, "a 0-60; of 60"},
}

const zabbixProblems = `"Severity","Time","Recovery time","Status","Host","Problem","Duration","Ack","Actions","Tags"
"High","2025-03-01 12:04:00 AM","","PROBLEM","c","ICMP: Unavailable by ICMP ping","6m","No","","class: network, scope: availability"
"Warning","2025-03-01 12:02:00 AM","2025-03-01 12:03:00 AM","RESOLVED","a","Disk space is low","1m","No","","scope: capacity"
"High","2025-03-01 12:00:00 AM","2025-03-01 12:01:00 AM","RESOLVED","a, b","Unavailable by ICMP ping","1m","Yes","Actions (2)","scope: availability"
`

// prunedHeartbeats has only the changes of an earlier day, and then every beat.
func prunedHeartbeats() string {
	text := "name,monitor_id,status,time\na,1,1,2025-03-01 00:00:00.000\na,1,0,2025-03-01 00:50:00.000\na,1,1,2025-03-01 02:00:00.000\n"
	for minute := range 10 {
		text += fmt.Sprintf("a,1,1,2025-03-01 03:%02d:00.000\n", minute)
	}
	return text
}

var otherExports = []export{
	{"Zabbix", zabbixProblems, Options{}, "a 0-60 120-180; b 0-60; c 240-600!; of 600"},
	{"Zabbix, by a tag", zabbixProblems, where("Tags", "scope: availability"), "a 0-60; b 0-60; c 240-600!; of 600"},
	{"Zabbix, by a pattern", zabbixProblems, where("Problem", "*unavailable*ping"), "a 0-60; b 0-60; c 240-600!; of 600"},
	{"PagerDuty's CSV", "id,incident_number,description,service_id,service_name,created_on,resolved_on,seconds_to_first_ack,seconds_to_resolve,urgency\n" +
		"Q1,1,down,P1,a,2025-02-28T16:00:00-08:00,2025-02-28T16:02:00-08:00,9,120,high\nQ2,2,down,P2,b,2025-02-28T16:01:00-08:00,,,,high\n",
		Options{}, "a 0-120; b 60-120!; of 120"},
	{"PagerDuty's CSV, with no ends", "incident_number,service_name,created_at,seconds_to_resolve,status\n1,a,2025-03-01T00:00:00Z,90,resolved\n",
		Options{}, "a 0-90; of 90"},
	{"PagerDuty's API", `{"incidents": [
		{"incident_number": 1, "type": "incident", "status": "resolved", "created_at": "2025-03-01T00:00:00Z", "last_status_change_at": "2025-03-01T00:02:00Z", "service": {"summary": "a"}},
		{"incident_number": 2, "type": "incident", "status": "acknowledged", "created_at": "2025-03-01T00:01:00Z", "last_status_change_at": "2025-03-01T00:01:09Z", "service": {"summary": "b"}}
		], "limit": 25, "more": false}`, Options{}, "a 0-120; b 60-120!; of 120"},
	{"Uptime Kuma's table", "id,important,monitor_id,status,msg,time,ping,duration,down_count,end_time\n1,1,7,1,OK,2025-03-01 00:00:00.000,3,0,0,\n" +
		"2,0,7,2,timeout,2025-03-01 00:01:00.000,,60,0,\n3,1,7,0,timeout,2025-03-01 00:02:00.000,,60,0,\n4,1,7,1,OK,2025-03-01 00:03:00.000,3,60,0,\n" +
		"5,0,7,1,OK,2025-03-01 00:09:00.000,3,60,0,\n", Options{}, "7 60-180; of 540"},
	{"Uptime Kuma's table, pruned", prunedHeartbeats(), Options{}, "a 3000-7200; of 11340"},
	{"Uptime Kuma's status page", `{"heartbeatList": {"7": [{"status": 1, "time": "2025-03-01 00:00:00.000", "msg": "", "ping": 3},
		{"status": 0, "time": "2025-03-01 00:01:00.000", "msg": "", "ping": null}, {"status": 1, "time": "2025-03-01 00:02:00.000"}]}, "uptimeList": {"7_24": 0.5}}`,
		Options{}, "7 60-120; of 120"},
	{"Grafana, with labels and no formats", `sep=,` + "\n" + `"Time","up{instance=""a"", job=""x""}","{__name__=""up"", instance=""b""}"` +
		"\n1740787200000,1,1\n1740787260000,0,1\n1740787320000,1,1\n", Options{}, "a 60-120; b; of 120"},
	{"Grafana, with mapped values", "Time,a\n2025-03-01 00:00:00,Up\n2025-03-01 00:01:00,Down\n2025-03-01 00:02:00,Up\n", Options{}, "a 60-120; of 120"},
	{"Grafana, with a frame for each series", "Time,a\n0,1\n1,0\n2,1\n\nTime,b\n0,0\n1,1\n2,1\n", Options{}, "a 1-2; b 0-1; of 2"},
	{"Grafana's table", "Time,__name__,instance,job,Value #A\n0,up,a,x,1\n1,up,a,x,0\n2,up,a,x,1\n", Options{}, "a 1-2; of 2"},
	{"InfluxDB", "#datatype,string,long\n,result,table,_start,_stop,_time,_value,host\n,,0,0,9,1,1,a\n,,0,0,9,2,0,a\n,,0,0,9,3,1,a\n",
		Options{Columns: map[string]string{"down": "0"}}, "a 1-2; of 2"},
	{"problems with their present status", "Time,Status,Host,Problem,Duration\n2025-03-01 00:01,RESOLVED,a,x,3m\n2025-03-01 00:00,PROBLEM,a,y,2m\n",
		Options{}, "a 0-240; of 240"},
	{"an empty list", `[{"components": ["a"], "start": 1, "end": 2}, {"components": [], "start": 0, "end": 9}]`, Options{}, "a 0-1; of 1"},
	{"a data frame with notes", ",a,Notes\n2025-03-01 00:00:00,0.0,disk\n2025-03-01 00:01:00,1.0,\n2025-03-01 00:03:00,1.0,\n", Options{}, "a 0-60; of 180"},
	{"wide, with empty cells", "time,a,b\n0,1,\n1,1,\n2,1,1\n3,1,1\n4,0,1\n5,,1\n6,1,1\n7,1,1\n8,1,1\n", Options{}, "a 4-5!; b!; of 8"},
	{"wide, with a row for each change", "time,a,b\n0,1,1\n1,0,1\n2,0,0\n3,1,0\n9,1,1\n10,0,1\n11,1,1\n", Options{}, "a 1-3 10-11; b 2-9!; of 11"},
	{"two probes in an unknown column", "time,host,vantage,up\n" + "0,a,x,1\n1,a,x,1\n2,a,x,1\n2,a,y,0\n3,a,x,1\n4,a,x,1\n5,a,x,1\n", Options{}, "a 2-3!; of 5"},
	{"records with a metric", `{"time": 0, "host": "a", "metric": "up", "value": 1}
		{"time": 1, "host": "a", "metric": "up", "value": 0} {"time": 2, "host": "a", "metric": "up", "value": 1}`, Options{}, "a 1-2; of 2"},
}

func TestExports(t *testing.T) {
	for _, exports := range [...][]export{prometheusAnswers, nagiosLogs, statusPages, otherExports} {
		for _, e := range exports {
			t.Run(e.name, func(t *testing.T) { checkRead(t, e.text, e.options, e.want) })
		}
	}
}

func TestDoubtsAreWarnedOf(t *testing.T) {
	for text, want := range map[string]string{
		zabbixProblems: `whatever their "Severity" is, such as "High", "Warning"`,
		statusPage:     "1 of the incidents name no component",
		"name,start,end\nDisk fault,0,1\nSlow recovery,2,3\n":                 "seems to hold the titles of incidents",
		"servers,start,end\na,0,1\n,2,3\n":                                    `rows whose "servers" is empty`,
		"date,server,downtime_minutes\n2025-03-01,a,5\n":                      "totals by day",
		"server,start,end,duration\na,2025-03-01 00:00,2025-03-01 01:00,5h\n": `on line 2 the duration "5h" is not`,
		"server,start,end,planned\na,0,1,no\na,2,3,yes\n":                     `whatever their "planned" is`,
		"component,host,start,end\ndisk,a,0,1\ndisk,b,2,3\n":                  `if they are in "host"`,
	} {
		if r, err := Read(t.Context(), "log", text, Options{}); err != nil || !strings.Contains(strings.Join(r.Warnings, "\n"), want) {
			t.Errorf("%.40q gives %+v, %v, want the warning %q", text, r, err, want)
		}
	}
}

func TestBadExports(t *testing.T) {
	manyLabels := make([]string, maxPromLabels)
	for i := range manyLabels {
		manyLabels[i] = fmt.Sprintf(`"l%d":"x"`, i)
	}
	for text, cause := range map[string]string{
		matrix(`"__name__":"node_load1","instance":"a" 0101`):                `the metric "node_load1" is not known`,
		matrix(upOfA + " 171"):                                               `log:1: the value "7" is neither 0 nor 1`,
		matrix(`"job":"x" 101`):                                              "no label such as instance",
		matrix(upOfA + " 1"):                                                 "no series has two samples",
		matrix(strings.Join(manyLabels, ",") + " 11"):                        "over 1000 different labels",
		matrix(upOfA + " 1011")[:150]:                                        "ends too early",
		`{"metric":{"instance":"a"},"values":[1,0]}`:                         "a sample must be a time and a value",
		`{"page":{},"incidents":[{"name":7}]}`:                               "not an incident of Statuspage",
		`{"page":{},"incidents":[{"name":"a","components":[]}]}`:             "no incident of this status page names a component",
		"status,time,msg,ping\n1,2025-03-01 00:00,OK,3\n":                    "export monitor_id too",
		`{"data":{"resultType":"matrix","result":` + strings.Repeat("[", 99): "nested over 64 deep",
	} {
		if _, err := Read(t.Context(), "log", text, Options{}); !errors.Is(err, quorum.ErrInvalid) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%.60q: %v, want %q", text, err, cause)
		}
	}
}

func TestReadingStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, text := range []string{"server,start,end\n" + strings.Repeat("a,0,1\n", 5000), matrix(upOfA + " 101"), statusPage, layouts[len(layouts)-1]} {
		if _, err := Read(ctx, "log", text, Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%.40q: %v", text, err)
		}
	}
}

func fuzzExports(f *testing.F, exports []export) {
	for _, e := range exports {
		f.Add(e.text)
	}
	f.Fuzz(checkAnyText)
}

func FuzzPrometheus(f *testing.F) { fuzzExports(f, prometheusAnswers) }
func FuzzNagios(f *testing.F)     { fuzzExports(f, nagiosLogs) }
func FuzzStatuspage(f *testing.F) { fuzzExports(f, statusPages) }

// FuzzExports covers samples, Grafana, Zabbix, PagerDuty and Uptime Kuma.
func FuzzExports(f *testing.F) { fuzzExports(f, otherExports) }
