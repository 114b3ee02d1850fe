package input

import (
	"slices"
	"strings"
	"testing"
)

func FuzzQuoteName(f *testing.F) {
	for _, name := range []string{"db-1.eu", "New York", "O'Hare", `a\"b`, "=1+1", "-x", "@x", "#1", "a,b;c\td", "東京", "\x1b[2J\n", "\xff", "a\u00a0b"} {
		f.Add(name)
	}
	f.Fuzz(func(t *testing.T, name string) {
		quoted := QuoteName(name)
		if strings.ContainsAny(quoted[:1], "=+-@#") || strings.ContainsAny(quoted, ",;\"") || Printable(quoted) != quoted {
			t.Fatalf("%s is not inert", quoted)
		}
		if got, err := AppendNames(nil, quoted+" x "+quoted); err != nil || !slices.Equal(got, []string{name, "x", name}) {
			t.Fatalf("%q came back from %s as %q, %v", name, quoted, got, err)
		}
	})
}

func TestBrokenQuotesInNames(t *testing.T) {
	for _, list := range []string{`'a b`, `'a'b`, `"a\q"`} {
		if names, err := AppendNames(nil, list); err == nil {
			t.Errorf("%s was read as %q", list, names)
		}
	}
}

func TestCompareNames(t *testing.T) {
	sorted := []string{"", "2", "10", "a", "s", "s01", "s1", "s1a", "s2", "s10", "s10-2", "s10-11", "t"}
	for i, a := range sorted {
		for _, b := range sorted[i+1:] {
			if CompareNames(a, b) >= 0 || CompareNames(b, a) <= 0 {
				t.Errorf("%q does not come before %q", a, b)
			}
		}
	}
}
