package topology

import (
	"fmt"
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
	left := map[string]int{}
	patched := false
	for row, err := range csv.Rows() {
		if err != nil {
			return err
		}
		cable := Attributes{}
		for i, key := range csv.Header {
			cable.set(key, row.Cells[i])
		}
		kinds := strings.ToLower(sideOf(cable, netBoxType, "a") + " " + sideOf(cable, netBoxType, "b") + " " + cable["type"])
		from, to := devicesAt(cable, "a"), devicesAt(cable, "b")
		switch {
		case strings.EqualFold(cable["status"], "planned"):
			left["that are only planned"]++
		case strings.Contains(kinds, "power") || strings.Contains(kinds, "console"):
			left["for power or a console"]++
		case len(from) == 0 || len(to) == 0:
			left["with an end at no device"]++
		default:
			patched = patched || strings.Contains(kinds, "frontport") || strings.Contains(kinds, "rearport")
			if err := b.addCable(row.Line, from, to, cable); err != nil {
				return err
			}
		}
	}
	for _, reason := range [...]string{"that are only planned", "for power or a console", "with an end at no device"} {
		if left[reason] > 0 {
			b.graph.Warnings = append(b.graph.Warnings, fmt.Sprintf("the topology's cables %s were left out (%d)", reason, left[reason]))
		}
	}
	if patched {
		b.graph.Warnings = append(b.graph.Warnings, "the topology's patch panels count as switches, which join all their ports")
	}
	return nil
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

func (b *builder) addCable(line int, from, to []string, cable Attributes) error {
	for _, a := range from {
		for _, z := range to {
			if err := b.addLink(edge{from: a, to: z, attributes: cable, line: line}); err != nil {
				return err
			}
		}
	}
	return nil
}
