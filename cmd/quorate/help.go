package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"quorate/internal/app/report"
)

// flagSections are the flags that most runs do without. The help lists them after a
// command's own flags, which keeps its first screen short.
var flagSections = []struct {
	title string
	names []string
}{
	{"Requirements on the votes", []string{"max-vote", "max-voters", "fix", "survive"}},
	{"Latency", []string{"max-latency", "leader", "frontier"}},
	{"Reading files", []string{"encoding", "ids"}},
	{"Reading an outage log", []string{"epsilon"}}, // and each flag whose usage starts with logPrefix
	{"Finding a model's probabilities", []string{"method", "duration", "seed"}},
	{"Searching and proving", []string{"certificate", "max-sets", "max-size", "gap", "threads", "backend", "solver", "keep-files", "amir-wool-m"}},
}

const (
	logPrefix  = "log: "
	logSection = 3
	// fewFlags is the most flags that are listed without sections.
	fewFlags = 14
	// widestHelp keeps lines readable on a wide terminal.
	widestHelp = 100
)

// printHelp writes the help of a command, wrapped at words to the terminal's width.
func printHelp(cmd *cobra.Command, _ []string) {
	width := min(terminalWidth(cmd.OutOrStdout(), usualWidth), widestHelp)
	var b strings.Builder
	about := cmd.Long
	if about == "" {
		about = cmd.Short
	}
	fmt.Fprintf(&b, "%s\n\nUsage:\n", reflow(about, width))
	if cmd.HasParent() {
		fmt.Fprintf(&b, "  %s\n", cmd.UseLine())
	}
	if cmd.HasAvailableSubCommands() {
		fmt.Fprintf(&b, "  %s COMMAND\n", cmd.CommandPath())
	}
	if cmd.HasExample() {
		fmt.Fprintf(&b, "\nExamples:\n%s\n", cmd.Example) // a line break would spoil pasting
	}
	for _, group := range append(slices.Clone(cmd.Groups()), &cobra.Group{Title: "Other commands:"}) {
		var rows [][2]string
		for _, c := range cmd.Commands() {
			if c.GroupID == group.ID && !c.Hidden {
				rows = append(rows, [2]string{c.Name(), c.Short})
			}
		}
		b.WriteString(helpList(group.Title, rows, len("completion"), width))
	}
	for _, list := range flagLists(cmd.Flags()) {
		b.WriteString(helpList(list.title+":", list.rows, len("--time-limit time")+3, width))
	}
	_, _ = fmt.Fprint(cmd.OutOrStdout(), b.String()) // cobra gives the help no way to fail
}

// reflow wraps each paragraph again. Indented lines keep their breaks, and are only split.
func reflow(text string, width int) string {
	paragraphs := strings.Split(strings.TrimSpace(text), "\n\n")
	for i, paragraph := range paragraphs {
		if !isPreformatted(paragraph) {
			paragraphs[i] = report.Wrap("", "", paragraph, width)
			continue
		}
		lines := strings.Split(paragraph, "\n")
		for j, line := range lines {
			if len(line) > width {
				// The last column of a row starts after its last double space.
				column := 0
				if gap := strings.LastIndex(line[:width/2], "  "); gap >= 0 {
					column = gap + 2
				}
				lines[j] = report.Wrap(line[:column], strings.Repeat(" ", column), line[column:], width)
			}
		}
		paragraphs[i] = strings.Join(lines, "\n")
	}
	return strings.Join(paragraphs, "\n\n")
}

func isPreformatted(paragraph string) bool {
	return strings.HasPrefix(paragraph, " ") || strings.Contains(paragraph, "\n ")
}

// A termList is terms with their meanings, under a title.
type termList struct {
	title string
	rows  [][2]string
}

// flagLists returns a command's own flags, and then those of each section.
func flagLists(flags *pflag.FlagSet) []termList {
	var all []*pflag.Flag
	flags.VisitAll(func(flag *pflag.Flag) {
		if !flag.Hidden && flag.Name != "help" {
			all = append(all, flag)
		}
	})
	lists := []termList{{title: "Flags"}}
	for _, section := range flagSections {
		lists = append(lists, termList{title: section.title})
	}
	for _, flag := range all {
		row, list := flagRow(flag), &lists[0]
		if i, ok := sectionOf(flag); ok && len(all) > fewFlags {
			row[1], list = strings.TrimPrefix(row[1], logPrefix), &lists[1+i]
		}
		list.rows = append(list.rows, row)
	}
	return lists
}

func sectionOf(flag *pflag.Flag) (section int, ok bool) {
	for i, s := range flagSections {
		if slices.Contains(s.names, flag.Name) {
			return i, true
		}
	}
	return logSection, strings.HasPrefix(flag.Usage, logPrefix)
}

// flagRow returns how a flag is typed, and what it does.
func flagRow(flag *pflag.Flag) [2]string {
	value, usage := pflag.UnquoteUsage(flag)
	if _, ok := flag.Value.(chooser); ok {
		value = "word"
	} else if value == "int" || value == "uint" || value == "float" {
		value = "number"
	}
	typed := "--" + flag.Name
	if flag.Shorthand != "" {
		typed = "-" + flag.Shorthand + ", " + typed
	}
	switch {
	case value == "":
	case flag.NoOptDefVal != "":
		typed += " [" + value + "]"
		usage += " (" + flag.NoOptDefVal + " if left out)"
	default:
		typed += " " + value
	}
	if !slices.Contains([]string{"", "0", "false", "[]"}, flag.DefValue) {
		usage += " (default " + flag.DefValue + ")"
	}
	return [2]string{typed, usage}
}

// helpList returns terms with their meanings under a title, or nothing if there are none.
// A term that is wider than the column gets a line of its own.
func helpList(title string, rows [][2]string, column, width int) string {
	if rows == nil {
		return ""
	}
	text, indent := "\n"+title+"\n", strings.Repeat(" ", column+4)
	for _, row := range rows {
		first := fmt.Sprintf("  %-*s  ", column, row[0])
		if len(row[0]) > column {
			text, first = text+"  "+row[0]+"\n", indent
		}
		text += report.Wrap(first, indent, row[1], width) + "\n"
	}
	return text
}
