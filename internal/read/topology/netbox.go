package topology

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"quorate/internal/read/input"
)

// Each of these names a column of NetBox's cables, with %s for the side. They are those of
// the export since version 3.3, of the export before it, and of the import.
var (
	netBoxDevice = []string{"device %s", "side %s", "side_%s_device", "termination_%s_device"}
	netBoxPort   = []string{"termination %s", "side_%s_name"}
	netBoxType   = []string{"side_%s_type", "termination_%s_type"}
	netBoxSite   = []string{"site %s", "side_%s_site"}
)

func sideOf(cable Attributes, columns []string, side string) string {
	for _, column := range columns {
		if value, ok := cable.Get(fmt.Sprintf(column, side)); ok && value != "—" && value != "None" {
			return value
		}
	}
	return ""
}

func hasSides(header, columns []string) bool {
	names := Attributes{}
	for _, name := range header {
		names.set(name, "x")
	}
	return sideOf(names, columns, "a") != "" && sideOf(names, columns, "b") != ""
}

func isNetBoxHeader(cells []string) bool {
	return hasSides(cells, netBoxDevice) || hasSides(cells, netBoxPort)
}

// readNetBox reads cables as links between their devices.
func (b *builder) readNetBox(text string) error {
	csv := input.OpenCSV(b.name, text, isNetBoxHeader)
	if !hasSides(csv.Header, netBoxDevice) {
		return input.Errorf(b.name, csv.HeaderLine, "these cables of NetBox name their ports but not their devices; export All Data, not the Current View")
	}
	b.noteSpellings(csv.Header)
	var cables []edge
	left := map[string]int{}
	patched := false
	for row, err := range csv.Rows() {
		if err != nil {
			return err
		}
		b.graph.noteMarks(csv, row)
		cable := Attributes{}
		for i, key := range csv.Header {
			cable.set(key, row.Cells[i])
		}
		if reason := whyNoLink(cable); reason != "" {
			left[reason]++
			continue
		}
		kinds := kindsOf(cable)
		patched = patched || strings.Contains(kinds, "frontport") || strings.Contains(kinds, "rearport")
		if cables = append(cables, edge{attributes: cable, line: row.Line}); len(cables) > MaxElements {
			return b.tooManyLinks(row.Line)
		}
		if len(cables)*len(cable) > maxAttributes {
			return b.countAttributes(row.Line, len(cables)*len(cable))
		}
	}
	for _, reason := range slices.Sorted(maps.Keys(left)) {
		b.graph.Warnings = append(b.graph.Warnings, fmt.Sprintf("the topology's cables %s were left out (%d)", reason, left[reason]))
	}
	if patched {
		b.graph.Warnings = append(b.graph.Warnings, "the topology's patch panels count as switches, which join all their ports")
	}
	return b.addCables(cables)
}

// kindsOf returns the types of a cable and of its two ports, in lower case.
func kindsOf(cable Attributes) string {
	return strings.ToLower(sideOf(cable, netBoxType, "a") + " " + sideOf(cable, netBoxType, "b") + " " + cable["type"])
}

// powerOrConsole matches the usual names of such ports. An export does not give a port's type.
var powerOrConsole = regexp.MustCompile(`(?i)^(?:psu?|pwr|pem|power|outlet|inlet|console|con|tty)(?:[^a-z]|$)`)

// whyNoLink returns the reason why a cable carries no traffic between devices, or "".
func whyNoLink(cable Attributes) string {
	kinds := kindsOf(cable)
	isNamedSo := func(side string) bool {
		return sideOf(cable, netBoxType, side) == "" && powerOrConsole.MatchString(sideOf(cable, netBoxPort, side))
	}
	switch {
	case strings.EqualFold(cable["status"], "planned"):
		return "that are only planned"
	case strings.Contains(kinds, "power"), strings.Contains(kinds, "console"), isNamedSo("a"), isNamedSo("b"):
		return "for power or a console"
	case devicesAt(cable, "a") == nil || devicesAt(cable, "b") == nil:
		return "with an end at no device"
	}
	return ""
}

// devicesAt returns the nodes at one end of a cable: its device, the several of a breakout
// cable, or the circuit at which it ends, as in "CID-7: Termination A".
func devicesAt(cable Attributes, side string) []string {
	if devices := sideOf(cable, netBoxDevice, side); devices != "" {
		names := strings.Split(devices, ",")
		for i := range names {
			names[i] = strings.TrimSpace(names[i])
		}
		slices.Sort(names)
		return slices.Compact(names)
	}
	if circuit, _, found := strings.Cut(sideOf(cable, netBoxPort, side), ": Termination "); found {
		return []string{circuit}
	}
	return nil
}

// addCables adds a link for each pair of devices that a cable joins. A device's name is
// unique only within its site, so one that several sites have becomes "site/name".
func (b *builder) addCables(cables []edge) error {
	sites, shared := map[string]string{}, map[string]bool{}
	for _, c := range cables {
		for _, side := range [...]string{"a", "b"} {
			site := sideOf(c.attributes, netBoxSite, side)
			if site == "" || sideOf(c.attributes, netBoxDevice, side) == "" { // a circuit has an end in each of two sites
				continue
			}
			for _, device := range devicesAt(c.attributes, side) {
				if sites[device] = cmp.Or(sites[device], site); sites[device] != site {
					shared[device] = true
				}
			}
		}
	}
	if len(shared) > 0 {
		b.graph.Warnings = append(b.graph.Warnings, fmt.Sprintf("several sites of the topology have a device called %s, so each is named SITE/DEVICE",
			input.List(slices.Sorted(maps.Keys(shared)))))
	}
	nodesAt := func(cable Attributes, side string) []string {
		nodes := devicesAt(cable, side)
		for i, device := range nodes {
			if shared[device] {
				nodes[i] = sideOf(cable, netBoxSite, side) + "/" + device
			}
		}
		return nodes
	}
	for _, c := range cables {
		far := nodesAt(c.attributes, "b")
		for _, c.from = range nodesAt(c.attributes, "a") {
			for _, c.to = range far {
				if err := b.addLink(c); err != nil {
					return err
				}
			}
		}
	}
	return nil
}
