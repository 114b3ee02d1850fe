package sniff

import (
	"regexp"
	"slices"
	"strings"

	"quorate/internal/read/input"
	"quorate/internal/read/topology"
)

// foreignJSON lists JSON that is easily taken for a log, by the paths of its keys.
var foreignJSON = []struct {
	keys    []string
	message string
}{
	{[]string{"dailyMinutesDown"}, upptime},
	{[]string{"slug", "uptime", "time"}, upptime},
	{[]string{"monitorList", "notificationList"}, "this is a backup of Uptime Kuma's settings, which has no history; export its table heartbeat from kuma.db as CSV"},
	{[]string{"page", "components"}, "this is the present state of a status page; its history is at /api/v2/incidents.json"},
	{[]string{"panels", "panels.gridPos"}, grafana},
	{[]string{"dashboard", "dashboard.panels"}, grafana},
	{[]string{"schema.fields", "data.values"}, grafana},
	{[]string{"results.A.frames"}, grafana},
	{[]string{"data.activeTargets"}, "this is the list of Prometheus's targets; " + askPrometheus},
	{[]string{"metric.instance", "value"}, "this answer of Prometheus has the states at one instant; " + askPrometheus},
	{[]string{"jsonrpc", "result"}, "this is an answer of Zabbix's API; export the problems as CSV, from Monitoring > Problems with Show: History"},
	{[]string{"results.a_terminations"}, "this is an answer of NetBox's API; export the cables as CSV, and name that file under topology: in a model"},
}

const (
	upptime       = "this is Upptime's summary, which is no log: it does not say when each server was down; put its uptimes in a model, as availability"
	grafana       = "this is JSON of Grafana; export the panel's data with Inspect > Data > Download CSV"
	nameInModel   = "name it under topology: in a model that says where the servers are"
	askPrometheus = "ask /api/v1/query_range for the history of up"
)

// foreignText lists other text that people give in place of an input, by a pattern.
var foreignText = []struct{ pattern, message string }{
	{`(?m)^# (?:HELP|TYPE) \w+ \w`, "this is a page of metrics, which has their values at one instant; " + askPrometheus},
	{`\A\S*\{.*\} =>\n.* @\[`, "this is the text of promtool query range; add -o json to that command"},
	{`(?m)^(?:hoststatus|programstatus) \{$`, "this is the status.dat of Nagios or Icinga, which has the present states; give nagios.log with its archives"},
	{`(?i)\A\s*<(?:!doctype html|html)`, "this is a web page, maybe an error or a login that was saved in place of the data"},
}

// foreign returns an error that says what a file is, if it is of a known form that is no input.
func foreign(name, head string) error {
	if start := strings.TrimSpace(head); strings.HasPrefix(start, "{") || strings.HasPrefix(start, "[") {
		keys := input.KeyPaths(head)
		for _, f := range foreignJSON {
			if !slices.ContainsFunc(f.keys, func(key string) bool { return !keys[key] }) && !keys["servers"] && !keys["timestamp"] && !keys["start"] {
				return input.Errorf(name, 0, "%s", f.message)
			}
		}
		return nil
	}
	for _, f := range foreignText {
		if regexp.MustCompile(f.pattern).MatchString(head) {
			return input.Errorf(name, 0, "%s", f.message)
		}
	}
	switch form := topology.Recognize(head); form {
	case "":
		return nil
	case topology.EdgeList: // whose columns from and to could hold times
		return input.Errorf(name, 0, `this looks like a topology (%s); %s. If it is an outage log, `+
			`name its columns with LogOptions.Columns "server=NAME,start=NAME,end=NAME"`, form, nameInModel)
	default:
		return isTopology(name, " ("+form+")")
	}
}

func isTopology(name, form string) error {
	return input.Errorf(name, 0, "this looks like a topology%s; %s", form, nameInModel)
}
