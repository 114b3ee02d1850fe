package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"quorate/internal/read/input"
)

// choiceFlag adds a flag that takes one of a few words in any letter case, which shells can complete.
func choiceFlag[T ~string](cmd *cobra.Command, value *T, name, usage string, words ...string) {
	cmd.Flags().Var(choice[T]{value, words}, name, usage+": "+strings.Join(words, ", "))
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

// A chooser is the value of a flag that [choiceFlag] made.
type chooser interface{ choices() []string }

type choice[T ~string] struct {
	value *T
	words []string
}

func (c choice[T]) String() string    { return string(*c.value) }
func (c choice[T]) choices() []string { return c.words }
func (c choice[T]) Type() string      { return "string" }

func (c choice[T]) Set(text string) error {
	for _, word := range c.words {
		if strings.EqualFold(strings.TrimSpace(text), word) {
			*c.value = T(word)
			return nil
		}
	}
	return fmt.Errorf("choose one of %s%s", strings.Join(c.words, ", "), input.Suggest(text, c.words))
}
