package outages

import (
	"context"
	"slices"
	"strings"

	"quorate/internal/read/input"
)

// A product describes the export of one monitoring system. The zero value is for a log
// of no known origin.
type product struct {
	name string
	note string // what a summary says of the rows that are used
	// signature lists the columns by which a header is recognized, and columns those that
	// have each role, if not the usual ones. Both have been through input.Fold.
	signature string
	columns   [roles]string
	labels    string // the columns that tell series apart, if not the usual ones
	scale     scale
	// where holds conditions on the columns for which the user gives none.
	where map[string][]string
	// stillOpen, if not nil, reports whether a row is an outage with no end yet, whatever
	// its other cells suggest.
	stillOpen   func(header []string, row input.Row) bool
	ifEmpty     string // the message for a file that gives no row
	needsServer string // the message if no column names the server, where a wide log is not possible

	listsServers bool // a cell may name several servers, separated by commas
	sampled      bool // its series have a fixed step, even those that are too short to show it
	statesOnly   bool // it logs changes of state, and never overlapping faults
	madeUpHeader bool // its columns are ours, so a summary need not list them
}

// noColumn is a name for product.columns that no column has, since Fold removes it.
const noColumn = "-"

var pagerDutyColumns = [roles]string{
	serverRole:   "servicename servicesummary",
	startRole:    "createdon createdat",
	endRole:      "resolvedon resolvedat laststatuschangeat",
	durationRole: "secondstoresolve",
}

// products lists the exports that are rows under a header.
var products = []*product{
	{
		// Monitoring > Problems > Export to CSV. Time is the start of a problem, and Status is
		// its state at the time of the export. The Duration of an open problem is its age.
		name: "Zabbix problems", signature: "time recoverytime host problem",
		columns:      [roles]string{serverRole: "host", startRole: "time", endRole: "recoverytime"},
		listsServers: true,
		stillOpen: func(header []string, row input.Row) bool {
			return cellNamed(header, row, "Recovery time") == "" && cellNamed(header, row, "Status") != ""
		},
	},
	{name: "PagerDuty incidents", signature: "incidentnumber servicename", columns: pagerDutyColumns},
	{
		// The REST API. Before it had resolved_at, the last change of status was the end.
		name: "PagerDuty incidents", signature: "incidentnumber servicesummary", columns: pagerDutyColumns,
		stillOpen: func(header []string, row input.Row) bool {
			return isAmong(cellNamed(header, row, "status"), "triggered acknowledged")
		},
	},
	{name: "PagerDuty incidents", signature: "servicename createdon resolvedon", columns: pagerDutyColumns},
	{
		// The columns _start and _stop are the range of the query, and no outage.
		name: "InfluxDB samples", signature: "result table start stop time value", labels: "table", scale: oneIsLikely,
		columns: [roles]string{eventRole: "value", startRole: noColumn, endRole: noColumn},
	},
	kumaHeartbeats("monitorid status time"),
	kumaHeartbeats("status time msg ping"),
}

// productOf returns the product that writes a header.
func productOf(header []string) *product {
	names := foldNames(header)
	for _, p := range products {
		if names.hasAll(p.signature) {
			return p
		}
	}
	return &product{}
}

func cellNamed(header []string, row input.Row, name string) string {
	if column := slices.IndexFunc(header, func(cell string) bool { return strings.EqualFold(cell, name) }); column >= 0 {
		return row.Cells[column]
	}
	return ""
}

// kumaHeartbeats describes Uptime Kuma's table of heartbeats, with or without the names of
// the monitors. Its duration is the time since the beat before, and its end_time that of
// an aggregate; neither is of an outage. After a day Kuma deletes the beats that repeat a
// state, so each state holds until the next, however far off that is.
func kumaHeartbeats(signature string) *product {
	return &product{
		name: "Uptime Kuma heartbeats", signature: signature, scale: kumaStatus, statesOnly: true,
		needsServer: "these heartbeats of Uptime Kuma do not name their monitor; export monitor_id too",
		columns: [roles]string{
			serverRole: "name monitorname monitor hostname monitorid", timeRole: "time", eventRole: "status",
			startRole: noColumn, endRole: noColumn, durationRole: noColumn,
		},
	}
}

// openKuma reads the answer of Uptime Kuma's /api/status-page/heartbeat/SLUG, which lists
// the heartbeats under the id of each monitor.
func openKuma(_ context.Context, name, text string) (*source, error) {
	s := &source{header: []string{"monitor_id", "time", "status"}, headerLine: 1, product: kumaHeartbeats("")}
	s.rows = walked(func(emit func(input.Row) error) error {
		j := input.NewJSON(name, text)
		cells := make([]string, len(s.header))
		beat := func() error {
			line := j.Line()
			clear(cells[1:])
			err := j.Object(func(key string) (err error) {
				if column := slices.Index(s.header, key); column > 0 {
					cells[column], err = j.View()
					return err
				}
				return j.Skip()
			})
			if err != nil {
				return err
			}
			return emit(input.Row{Line: line, Cells: cells})
		}
		return eachRecord(j, "", func() error {
			return j.Object(func(key string) error {
				if key != "heartbeatList" {
					return j.Skip()
				}
				return j.Object(func(id string) error { cells[0] = id; return j.Array(beat) })
			})
		})
	})
	return s, nil
}
