package input

import (
	"net/netip"
	"slices"
	"strings"
)

// MatchHost returns the index of the known name that stands for the same host as name,
// or -1 if there is none or if several do equally well.
//
// An equal name is preferred. Next, letter case, a URL's scheme and path, and a port are
// ignored. Last, a name without a domain matches one with a domain.
func MatchHost(name string, known []string) int {
	if i := slices.Index(known, name); i >= 0 {
		return i
	}
	host := hostOf(name)
	for _, same := range [...]func(other string) bool{
		func(other string) bool { return other == host },
		func(other string) bool { return withoutDomain(other) == host || other == withoutDomain(host) },
	} {
		matches := func(k string) bool { return host != "" && same(hostOf(k)) }
		if i := slices.IndexFunc(known, matches); i >= 0 {
			if slices.ContainsFunc(known[i+1:], matches) {
				return -1
			}
			return i
		}
	}
	return -1
}

// hostOf returns the host of a name, a host:port or a URL, in lower case.
func hostOf(name string) string {
	if _, rest, isURL := strings.Cut(name, "://"); isURL {
		name, _, _ = strings.Cut(rest, "/")
	}
	if _, err := netip.ParseAddr(name); err != nil {
		if i := strings.LastIndexByte(name, ':'); i >= 0 && strings.TrimFunc(name[i+1:], isDigit) == "" {
			name = name[:i]
		}
	}
	return strings.ToLower(strings.Trim(name, "[]."))
}

// withoutDomain returns the first label of a host name, and an address as it is.
func withoutDomain(host string) string {
	if _, err := netip.ParseAddr(host); err == nil {
		return host
	}
	short, _, _ := strings.Cut(host, ".")
	return short
}
