package main

import (
	"errors"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"quorate/internal/read/input"
	"quorate/internal/read/quantity"
)

// eachCommand visits a command and all those below it.
func eachCommand(cmd *cobra.Command, visit func(*cobra.Command)) {
	visit(cmd)
	for _, c := range cmd.Commands() {
		eachCommand(c, visit)
	}
}

// acceptHumanSpellings makes every time and number flag of a command take the spellings
// that models and logs take, in place of Go's. A command declares its flags with pflag's
// ordinary types, and need do nothing else.
func acceptHumanSpellings(cmd *cobra.Command) {
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		switch flag.Value.Type() {
		case "duration":
			bare := quantity.Second
			if strings.Contains(flag.Name, "latency") {
				bare = quantity.Millisecond
			}
			flag.Value = respelled{flag.Value, func(text string) (string, error) { return goDuration(text, bare) }}
			if d, err := time.ParseDuration(flag.DefValue); err == nil && d == 0 {
				flag.DefValue = "0" // which the help leaves out
			} else if err == nil && d%time.Minute == 0 {
				flag.DefValue = strconv.Itoa(int(d.Minutes())) + "min"
			}
		case "int", "int64", "uint", "uint64":
			flag.Value = respelled{flag.Value, goInteger}
		case "float64":
			flag.Value = respelled{flag.Value, goFloat}
		}
	})
}

// respelled is a flag's value that translates what is typed into Go's spelling.
type respelled struct {
	pflag.Value
	respell func(string) (string, error)
}

func (r respelled) Set(text string) error {
	text, err := r.respell(text)
	if err == nil && r.Value.Set(text) != nil {
		return errors.New("the number is out of range")
	}
	return err
}

func goDuration(text string, bare quantity.Unit) (string, error) {
	if _, err := time.ParseDuration(text); err == nil {
		return text, nil
	}
	d, err := quantity.Duration(text, bare)
	return d.String(), err
}

var (
	decimal = regexp.MustCompile(`^([+-]?)0*(\d+)$`)
	// prefixed matches the integers of Go that no one could mean as decimal, and 1_000.
	prefixed = regexp.MustCompile(`^[+-]?(0[xXbBoO][\da-fA-F_]+|[1-9][\d_]*)$`)
)

// goInteger reads 010 as ten, where Go would read eight.
func goInteger(text string) (string, error) {
	text = strings.TrimSpace(text)
	if m := decimal.FindStringSubmatch(text); m != nil {
		return strings.TrimPrefix(m[1], "+") + m[2], nil
	}
	if prefixed.MatchString(text) {
		return text, nil
	}
	if x, ok := input.Number(text); ok && x == math.Trunc(x) && !strings.ContainsAny(text, ",%") {
		return strconv.FormatFloat(x, 'f', 0, 64), nil
	}
	return "", errors.New("expected a whole number")
}

func goFloat(text string) (string, error) {
	if _, err := strconv.ParseFloat(text, 64); err == nil {
		return text, nil
	}
	x, ok := input.Number(text)
	switch {
	case input.CommaInDoubt(text):
		return "", errors.New("the comma is ambiguous; leave it out, or write a decimal point")
	case !ok:
		return "", errors.New("expected a number such as 0.01 or 1%")
	}
	return strconv.FormatFloat(x, 'g', -1, 64), nil
}

var (
	// listFlags take a list of NAME=NUMBER.
	listFlags = []string{"--votes", "--current", "--fix", "--ids", "--sites"}
	// timeFlags take a time, and nameFlags a list of components.
	timeFlags   = []string{"--time-limit", "--max-latency", "--duration"}
	nameFlags   = []string{"--fail", "--survive", "--candidates", "--servers"}
	namedNumber = regexp.MustCompile(`^[^-].*=\d+,?$`)
	plainNumber = regexp.MustCompile(`^\d+(\.\d+)?$`)
)

// joinValues puts back together the value of a flag that the shell has split into words:
// what is pasted from a report, as in "--votes a=2 b=1", "--max-latency 80 ms" and
// "--fail a + b", and the optional factor in "--sensitivity 3". A word that names a file
// is left as an argument.
func joinValues(args []string) []string {
	joined := make([]string, 0, len(args))
	inList := false
	for i, arg := range args {
		if arg == "--" {
			return append(joined, args[i:]...)
		}
		_, err := os.Lstat(arg)
		isFile, last := err == nil, len(joined)-1
		switch {
		case inList && namedNumber.MatchString(arg) && !isFile:
			joined[last] = strings.TrimSuffix(joined[last], ",") + "," + arg
			continue
		case i > 0 && args[i-1] == "--sensitivity" && plainNumber.MatchString(arg) && !isFile:
			joined[last] += "=" + arg
			continue
		case last > 0 && !isFile && continues(joined[last-1], joined[last], arg):
			joined[last] += " " + arg
			continue
		}
		flag, value, _ := strings.Cut(arg, "=")
		inList = slices.Contains(listFlags, flag) && namedNumber.MatchString(value) ||
			i > 0 && slices.Contains(listFlags, args[i-1]) && namedNumber.MatchString(arg)
		joined = append(joined, arg)
	}
	return joined
}

// continues reports whether a word belongs to the value of the flag before it.
func continues(flag, value, word string) bool {
	switch {
	case strings.HasPrefix(word, "-"):
		return false
	case slices.Contains(timeFlags, flag):
		_, err := quantity.Duration(value+" "+word, quantity.Second)
		return err == nil
	}
	return slices.Contains(nameFlags, flag) && (word == "+" || strings.HasSuffix(value, " +") || strings.HasSuffix(value, ","))
}

// flagError explains a flag that could not be parsed.
func flagError(cmd *cobra.Command, err error) error {
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		return input.Invalidf("--%s %q: %w", invalid.GetFlag().Name, invalid.GetValue(), invalid.Unwrap())
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		name, typed := unknown.GetSpecifiedName(), "--"+unknown.GetSpecifiedName()
		if letters := unknown.GetSpecifiedShortnames(); letters != "" {
			name, _, _ = strings.Cut(letters, "=")
			typed = "-" + name
		}
		err = input.Invalidf("unknown flag: %s%s", input.Printable(typed), suggestFlag(cmd, name))
	}
	return usageError(cmd, err)
}

// suggestFlag returns the end of a message about an unknown flag: the other commands that
// have it, or else the nearest flag of this one.
func suggestFlag(cmd *cobra.Command, name string) string {
	var others, known, longer []string
	eachCommand(cmd.Root(), func(c *cobra.Command) {
		if c.Flags().Lookup(name) != nil {
			others = append(others, strings.TrimPrefix(c.CommandPath(), "quorate "))
		}
	})
	if others != nil && cmd.Flags().Lookup(name) == nil {
		return "; it is a flag of " + strings.Join(others, ", ")
	}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		known = append(known, flag.Name)
		if len(name) > 2 && (strings.HasPrefix(flag.Name, name) || strings.HasPrefix(name, flag.Name)) {
			longer = append(longer, "--"+flag.Name)
		}
	})
	if longer != nil && !slices.Contains(known, name) {
		return "; did you mean " + strings.Join(longer, " or ") + "?"
	}
	if len(name) < 2 {
		return ""
	}
	return strings.NewReplacer(` "`, " --", `"`, "").Replace(input.Suggest(name, known))
}
