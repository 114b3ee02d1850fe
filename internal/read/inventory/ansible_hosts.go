package inventory

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"

	"quorate/internal/read/input"
)

// longestPattern is the limit on a host's name, with any ranges in it, in bytes.
const longestPattern = 256

var (
	hostRange   = regexp.MustCompile(`\[(\d*|[a-zA-Z]):(\d+|[a-zA-Z])(?::(\d+))?\]`)
	bracketedIP = regexp.MustCompile(`^\[([\da-fA-F.]*:[\da-fA-F.]*:[\da-fA-F:.]*)\]:\d+$`)
	withPort    = regexp.MustCompile(`^((?:[^:\[]|\[[^\]]*\])+):\d+$`)
)

// listPattern puts the hosts that a pattern stands for in a group, and gives them the
// variables. A pattern is a name with any ranges, such as db[01:12] or rack-[a:f], and a port.
func (inv *Inventory) listPattern(g *group, pattern string, vars map[string]string, line int) error {
	if len(pattern) > longestPattern {
		return input.Errorf(inv.name, line, "the name %.60q... has over %d bytes", pattern, longestPattern)
	}
	var names []string
	if m := bracketedIP.FindStringSubmatch(pattern); m != nil {
		names = m[1:]
	} else {
		var err error
		if names, err = expand(withPort.ReplaceAllString(pattern, "$1")); err != nil {
			return input.Errorf(inv.name, line, "%q: %w", pattern, err)
		}
	}
	for _, name := range names {
		host, err := inv.list(g, name, line)
		if err != nil {
			return err
		}
		host.setVariables(vars)
	}
	return nil
}

func (h *Host) setVariables(vars map[string]string) {
	for _, key := range siteVariables {
		if value, ok := vars[key]; ok {
			h.vars.set(key, value)
		}
	}
	if address := vars["ansible_host"]; address != "" {
		h.Addresses = []string{address}
	}
}

// expand returns the names that the ranges in a pattern stand for.
func expand(pattern string) ([]string, error) {
	at := hostRange.FindStringIndex(pattern)
	if at == nil {
		at = []int{len(pattern), len(pattern)}
	}
	if strings.ContainsAny(pattern[:at[0]], "[]") {
		return nil, errors.New("a range is written as [1:9], [01:20:2] or [a:f]")
	}
	if at[0] == len(pattern) {
		return []string{pattern}, nil
	}
	values, err := rangeValues(hostRange.FindStringSubmatch(pattern)[1:])
	if err != nil {
		return nil, err
	}
	endings, err := expand(pattern[at[1]:])
	if err != nil {
		return nil, err
	}
	if len(values)*len(endings) > MaxHosts {
		return nil, errLongRange
	}
	var names []string
	for _, value := range values {
		for _, ending := range endings {
			names = append(names, pattern[:at[0]]+value+ending)
		}
	}
	return names, nil
}

var errLongRange = fmt.Errorf("the range has over %d hosts", MaxHosts)

// rangeValues returns the values from a start to an end, both included, with a stride. A
// start with a leading zero pads all the numbers to its length.
func rangeValues(parts []string) ([]string, error) {
	const letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	start, end := cmp.Or(parts[0], "0"), parts[1]
	first, last := strings.Index(letters, start), strings.Index(letters, end)
	format := func(i int) string { return letters[i : i+1] }
	if first < 0 || last < 0 {
		from, errFrom := strconv.ParseInt(start, 10, 32)
		to, errTo := strconv.ParseInt(end, 10, 32)
		if errFrom != nil || errTo != nil {
			return nil, errors.New("a range goes between two letters, or between two numbers of up to nine digits")
		}
		first, last, format = int(from), int(to), strconv.Itoa
		if start[0] == '0' {
			format = func(i int) string { return fmt.Sprintf("%0*d", len(start), i) }
		}
	}
	stride, err := strconv.ParseInt(cmp.Or(parts[2], "1"), 10, 32)
	switch {
	case err != nil || stride == 0 || first > last:
		return nil, errors.New("a range must go upwards, in steps of at least 1")
	case (last-first)/int(stride) >= MaxHosts:
		return nil, errLongRange
	}
	var values []string
	for i := range (last-first)/int(stride) + 1 {
		values = append(values, format(first+i*int(stride)))
	}
	return values, nil
}
