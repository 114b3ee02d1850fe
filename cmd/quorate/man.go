package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
)

// manCommand is for packagers, so the help does not list it.
func manCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "man FOLDER",
		Short:   "Write a man page for each command into a folder",
		Example: "  quorate man /usr/local/share/man/man1",
		Hidden:  true,
		Args:    arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			err := os.MkdirAll(args[0], 0o755)
			eachCommand(rootCommand(), func(c *cobra.Command) {
				if err == nil && !c.Hidden {
					err = os.WriteFile(filepath.Join(args[0], manName(c)+".1"), []byte(manPage(c)), 0o644)
				}
			})
			return err
		},
	}
}

func manName(cmd *cobra.Command) string { return strings.ReplaceAll(cmd.CommandPath(), " ", "-") }

// manPage returns a command's help in the macros of man(7). It has no date, so that a
// package can be built again byte for byte.
func manPage(cmd *cobra.Command) string {
	var m manual
	m.macro("TH", fmt.Sprintf(`%s 1 "" "quorate %s" "Quorate Manual"`, strings.ToUpper(manName(cmd)), cmd.Root().Version))
	m.macro("nh", "") // a flag must not be hyphenated
	m.macro("ad", "l")
	m.macro("SH", "NAME")
	m.text(manName(cmd) + " - " + cmd.Short)
	m.macro("SH", "SYNOPSIS")
	if cmd.HasParent() {
		m.text(cmd.UseLine())
	} else {
		m.text("quorate COMMAND [flags]")
	}
	m.macro("SH", "DESCRIPTION")
	for paragraph := range strings.SplitSeq(reflow(cmp.Or(cmd.Long, cmd.Short), manWidth), "\n\n") {
		m.macro("PP", "")
		if isPreformatted(paragraph) {
			m.verbatim(paragraph)
		} else {
			m.text(paragraph)
		}
	}
	if cmd.HasExample() {
		m.macro("SH", "EXAMPLES")
		m.verbatim(cmd.Example)
	}
	var commands [][2]string
	for _, c := range cmd.Commands() {
		if !c.Hidden {
			commands = append(commands, [2]string{manName(c) + "(1)", c.Short})
		}
	}
	for _, list := range append([]termList{{"Commands", commands}}, flagLists(cmd.Flags())...) {
		m.list(list)
	}
	m.macro("SH", "SEE ALSO")
	if cmd.HasParent() {
		m.text(manName(cmd.Parent()) + "(1).")
	}
	m.text("The full manual is in share/doc/quorate, under the prefix of the installation.")
	return m.String()
}

// manWidth is the room for text on a page of 80 columns.
const manWidth = 70

// A manual gathers a page of roff.
type manual struct{ strings.Builder }

func (m *manual) macro(name, args string) {
	m.WriteString(strings.TrimSpace("."+name+" "+args) + "\n")
}

// roffText keeps characters as they are typed, so that examples can be pasted.
var roffText = strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, "`", `\(ga`, "^", `\(ha`, "~", `\(ti`)

func (m *manual) text(text string) {
	for line := range strings.SplitSeq(text, "\n") {
		if strings.HasPrefix(line, ".") {
			m.WriteString(`\&`) // it would start a macro
		}
		m.WriteString(roffText.Replace(line) + "\n")
	}
}

func (m *manual) verbatim(text string) {
	m.macro("nf", "")
	m.text(text)
	m.macro("fi", "")
}

func (m *manual) list(list termList) {
	if list.rows != nil {
		m.macro("SH", strings.ToUpper(list.title))
	}
	for _, row := range list.rows {
		m.macro("TP", "")
		m.WriteString(`\fB` + roffText.Replace(row[0]) + `\fR` + "\n")
		m.text(row[1])
	}
}
