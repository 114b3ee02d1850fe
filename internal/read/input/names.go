package input

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// QuoteName returns a name as it is written in a list separated by spaces.
//
// Any but a plain word goes in single quotes, with Go's escapes. Commas,
// semicolons and double quotes are escaped too. So a list is always one CSV cell,
// and never starts like a comment or a spreadsheet formula.
func QuoteName(name string) string {
	if isPlain(name) {
		return name
	}
	quoted := strconv.Quote(name)
	return "'" + nameEscapes.Replace(quoted[1:len(quoted)-1]) + "'"
}

var nameEscapes = strings.NewReplacer(`\\`, `\\`, `\"`, `\x22`, `'`, `\'`, ",", `\x2c`, ";", `\x3b`)

func isPlain(name string) bool {
	for i, r := range name {
		inner := i > 0 && (strings.ContainsRune("-.:/@", r) || unicode.IsMark(r))
		if !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && !inner {
			return false
		}
	}
	return name != ""
}

// AppendNames appends the names in a list to names. They are separated by white
// space, and may be in single or double quotes as [QuoteName] writes them.
func AppendNames(names []string, list string) ([]string, error) {
	for {
		if list = strings.TrimSpace(list); list == "" {
			return names, nil
		}
		if len(names) == MaxColumns {
			return nil, fmt.Errorf("a list has over %d names", MaxColumns)
		}
		var name string
		if list[0] == '\'' || list[0] == '"' {
			var ok bool
			if name, list, ok = cutQuotedName(list); !ok {
				return nil, fmt.Errorf("a name's quotes or escapes are broken in %.60q", list)
			}
		} else {
			name, list = cutWord(list)
		}
		names = append(names, name)
	}
}

// cutWord splits a text at its first white space. A large table has tens of millions
// of words, so visible ASCII is passed over without a call.
func cutWord(s string) (word, rest string) {
	for i, r := range s {
		if (r <= ' ' || r >= utf8.RuneSelf) && unicode.IsSpace(r) {
			return s[:i], s[i:]
		}
	}
	return s, ""
}

func cutQuotedName(list string) (name, rest string, ok bool) {
	quote := list[0]
	var b []byte
	for rest = list[1:]; rest != "" && rest[0] != quote; {
		r, multibyte, tail, err := strconv.UnquoteChar(rest, quote)
		if err != nil {
			return "", list, false
		}
		if multibyte {
			b = utf8.AppendRune(b, r)
		} else {
			b = append(b, byte(r))
		}
		rest = tail
	}
	if rest == "" {
		return "", list, false
	}
	if next, size := utf8.DecodeRuneInString(rest[1:]); size > 0 && !unicode.IsSpace(next) {
		return "", list, false
	}
	return string(b), rest[1:], true
}

// CompareNames orders names as people do, with s2 before s10.
func CompareNames(a, b string) int {
	for x, y := a, b; x != "" && y != ""; {
		var p, q string
		p, x = cutRun(x)
		q, y = cutRun(y)
		order := cmp.Compare(p, q)
		if isDigit(rune(p[0])) && isDigit(rune(q[0])) {
			p, q = strings.TrimLeft(p, "0"), strings.TrimLeft(q, "0")
			order = cmp.Or(cmp.Compare(len(p), len(q)), cmp.Compare(p, q))
		}
		if order = cmp.Or(order, cmp.Compare(min(len(x), 1), min(len(y), 1))); order != 0 {
			return order
		}
	}
	return cmp.Compare(a, b)
}

// cutRun splits off the run of digits, or of other characters, with which s starts.
func cutRun(s string) (run, rest string) {
	digits := isDigit(rune(s[0]))
	if end := strings.IndexFunc(s, func(r rune) bool { return isDigit(r) != digits }); end >= 0 {
		return s[:end], s[end:]
	}
	return s, ""
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

// Lookalikes returns a warning if two names differ only in letter case, as they do
// when one server is spelled in two ways.
func Lookalikes(names []string) []string {
	for i, a := range names {
		for _, b := range names[:i] {
			if strings.EqualFold(a, b) {
				return []string{fmt.Sprintf("%.60q and %.60q differ only in letter case, and count as two servers", b, a)}
			}
		}
	}
	return nil
}

// List joins names for a message, and cuts a long list short.
func List(names []string) string {
	const most = 12
	shown := make([]string, 0, most)
	for _, name := range names[:min(len(names), most)] {
		shown = append(shown, fmt.Sprintf("%.60q", name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(shown, ", "), len(names)-most)
	}
	return strings.Join(shown, ", ")
}
