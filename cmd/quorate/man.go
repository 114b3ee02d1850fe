package main

import (
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
	"github.com/spf13/pflag"
)

// manCommand is for packagers, so the help does not list it.
func manCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "man FOLDER",
		Short:   "Write a man page for each command into a folder",
		Example: "  quorate man /usr/local/share/man/man1",
		Hidden:  true,
		Args:    arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := os.MkdirAll(args[0], 0o755); err != nil {
				return err
			}
			root := rootCommand()
			root.DisableAutoGenTag = true
			root.Long += "\n\nThe full manual is in share/doc/quorate, under the prefix of the installation."
			eachCommand(root, toMarkdown)
			header := &doc.GenManHeader{Section: "1", Source: "quorate " + cmd.Root().Version, Manual: "Quorate Manual"}
			return doc.GenManTree(root, header, args[0])
		},
	}
}

// markdownText escapes the characters that Markdown would take for markup.
var markdownText = strings.NewReplacer(`\`, `\\`, "*", `\*`, "_", `\_`, "<", `\<`, "[", `\[`)

// toMarkdown rewrites a command's help as the Markdown from which its man page is made.
func toMarkdown(cmd *cobra.Command) {
	paragraphs := strings.Split(cmd.Long, "\n\n")
	for i, paragraph := range paragraphs {
		paragraphs[i] = markdownText.Replace(paragraph)
		if strings.HasPrefix(paragraph, " ") || strings.Contains(paragraph, "\n ") {
			paragraphs[i] = "```\n" + paragraph + "\n```"
		}
	}
	cmd.Long = strings.Join(paragraphs, "\n\n")
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { flag.Usage = markdownText.Replace(flag.Usage) })
}
