// Package optionname rewrites the library's messages for people who do not call it
// from Go.
//
// A library message names an option by its Go field, as in "raise Options.TimeLimit".
// A user of the command knows that option as --time-limit, and the author of a plan as
// time_limit.
package optionname

import (
	"regexp"
	"strings"
)

// token matches a quoted string, or a run of the characters that make up a path or a
// Go selector. Matching whole runs keeps a file such as logs/Options.Top.csv intact.
var token = regexp.MustCompile(`"(?:[^"\\]|\\.)*"|[\w/\\-]+(?:\.[\w/\\-]+)*`)

// field matches a selector on one of the library's option types, with or without its package.
var field = regexp.MustCompile(`^(?:[a-z]+\.)?((?:[A-Z]\w*)?Options|Requirements|Recipe|Limits)((?:\.[A-Z]\w*)+)$`)

var wordStart = regexp.MustCompile(`([a-z0-9])([A-Z])`)

// irregular lists the options that are not named after the last part of their field.
// The key is that part, or the last two parts.
var irregular = map[string]string{
	"AmirWool.M":          "amir-wool-m",
	"Backend.Name":        "backend",
	"BackendOptions.Name": "backend",
	"Backends":            "backend",
	"Bases":               "print-bases",
	"Fixed":               "fix",
	"Form":                "to",
}

// Flags returns a message with the command's flags in place of Go fields:
// Options.TimeLimit becomes --time-limit. Quoted text is the user's, and stays as it is.
func Flags(message string) string {
	return rewrite(message, func(name string) string { return "--" + name })
}

// PlanKeys is like [Flags], with the keys of a batch plan: Options.TimeLimit becomes time_limit.
func PlanKeys(message string) string {
	return rewrite(message, func(name string) string { return strings.ReplaceAll(name, "-", "_") })
}

// rewrite replaces each field by what spell makes of its name, which is in lower case
// with hyphens between the words.
func rewrite(message string, spell func(name string) string) string {
	if !strings.Contains(message, ".") {
		return message
	}
	return token.ReplaceAllStringFunc(message, func(text string) string {
		m := field.FindStringSubmatch(text)
		if m == nil {
			return text
		}
		parts := strings.Split(m[1]+m[2], ".")
		last := parts[len(parts)-1]
		for _, key := range []string{parts[len(parts)-2] + "." + last, last} {
			if name, ok := irregular[key]; ok {
				return spell(name)
			}
		}
		return spell(strings.ToLower(wordStart.ReplaceAllString(last, "$1-$2")))
	})
}
