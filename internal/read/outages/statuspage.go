package outages

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"quorate/internal/read/input"
)

func isStatuspage(keys map[string]bool) bool {
	return keys["page"] && keys["incidents"] || keys["incidents.incident_updates"] || keys["incident_updates"] ||
		keys["scheduled_maintenances"] && !keys["incidents"]
}

// An incident is what Atlassian's Statuspage says of one, in its public and its private API.
type incident struct {
	Name, Impact string
	Created      string `json:"created_at"`
	Started      string `json:"started_at"`
	Resolved     string `json:"resolved_at"`
	Scheduled    string `json:"scheduled_for"`
	Status       string
	Components   []struct{ ID, Name string }
	Updates      []incidentUpdate `json:"incident_updates"`
}

type incidentUpdate struct {
	Created  time.Time `json:"created_at"`
	Shown    time.Time `json:"display_at"` // which differs if the update was entered afterwards
	Affected []struct {
		Code, Name string
		Status     string `json:"new_status"`
	} `json:"affected_components"`
}

func (u incidentUpdate) time() time.Time {
	if u.Shown.IsZero() {
		return u.Created
	}
	return u.Shown
}

// openStatuspage reads /api/v2/incidents.json, or a list of incidents, as a row for each
// spell of each component.
func openStatuspage(ctx context.Context, name, text string) (*source, error) {
	s := &source{header: []string{"component", "start", "end", "impact", "incident"}, headerLine: 1}
	s.product = &product{
		name: "Statuspage incidents", madeUpHeader: true,
		ifEmpty: "no incident of this status page names a component, so it does not say what was down",
	}
	wrapper := "incidents"
	switch keys := input.KeyPaths(text); {
	case keys["incident_updates"]:
		wrapper = ""
	case keys["scheduled_maintenances"] && !keys["incidents"]:
		wrapper = "scheduled_maintenances"
	}
	var rows []input.Row
	var unplaced, mild int
	j := input.NewJSON(name, text)
	err := eachRecord(j, wrapper, func() error {
		line := j.Line()
		raw, err := j.Raw()
		if err != nil {
			return err
		}
		var in incident
		if err := json.Unmarshal([]byte(raw), &in); err != nil {
			return input.Errorf(name, line, "this is not an incident of Statuspage: %.200s", input.Printable(err.Error()))
		}
		spells, down := in.spells()
		for _, spell := range spells {
			rows = append(rows, input.Row{Line: line, Cells: append(spell[:], in.Impact, in.Name)})
		}
		if len(spells) == 0 {
			unplaced++
		} else if !down {
			mild++
		}
		return ctx.Err()
	})
	if unplaced > 0 {
		s.notes = append(s.notes, fmt.Sprintf("%d of the incidents name no component, and were left out", unplaced))
	}
	if mild > 0 {
		s.notes = append(s.notes, fmt.Sprintf("%d of the incidents left every component operational or only degraded, and count as no outage", mild))
	}
	s.rows = fromRows(rows)
	return s, err
}

// spells returns the component, start and end of each outage, and whether there is any.
// Each component also gets a spell of no length, which makes it a server.
//
// The updates tell when each component was out. For one that they do not mention, the whole
// incident counts, unless it had no impact.
func (in incident) spells() (spells [][3]string, down bool) {
	start := cmp.Or(in.Started, in.Created)
	names := map[string]string{} // an update puts the name of its group before a component's
	for _, c := range in.Components {
		names[c.ID] = c.Name
	}
	slices.Reverse(in.Updates) // the latest comes first, also among those of one time
	slices.SortStableFunc(in.Updates, func(a, b incidentUpdate) int { return a.time().Compare(b.time()) })
	const isUp = -1
	open := map[string]int{} // by component: the spell that has not ended, or isUp
	for _, u := range in.Updates {
		at := start
		if !u.time().IsZero() {
			at = u.time().Format(time.RFC3339Nano)
		}
		for _, c := range u.Affected {
			name := cmp.Or(names[c.Code], c.Name)
			spell, seen := open[name]
			if !seen {
				spell, spells = isUp, append(spells, [3]string{name, at, at})
			}
			switch out := isAmong(c.Status, "major_outage partial_outage under_maintenance"); {
			case out && spell == isUp:
				spell, spells, down = len(spells), append(spells, [3]string{name, at, laterOf(at, in.Resolved)}), true
			case !out && spell != isUp:
				spell, spells[spell][2] = isUp, at
			}
			open[name] = spell
		}
	}
	for _, c := range in.Components {
		if _, seen := open[c.Name]; seen {
			continue
		}
		if in.Impact == "none" || in.Status == "scheduled" {
			spells = append(spells, [3]string{c.Name, start, start})
		} else {
			spells, down = append(spells, [3]string{c.Name, cmp.Or(in.Scheduled, start), in.Resolved}), true
		}
	}
	return spells, down
}

// laterOf returns end, or start if that is later, as it is for an update that was written
// after its incident was resolved.
func laterOf(start, end string) string {
	from, _ := time.Parse(time.RFC3339, start)
	if until, err := time.Parse(time.RFC3339, end); err == nil && until.Before(from) {
		return start
	}
	return end
}
