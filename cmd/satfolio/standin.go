package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// standIn lets the root command be called as a solver is.
func standIn(root *cobra.Command, exitCode *int) {
	call := &solveCall{exitCode: exitCode, unlimited: true}
	addSolveSettings(root.Flags())
	root.Flags().VisitAll(func(flag *pflag.Flag) { flag.Hidden = true }) // `solve --help` has them
	call.addFlags(root.Flags())
	root.Args = func(command *cobra.Command, args []string) error {
		if err := mistyped(command, args); err != nil {
			return err
		}
		return arguments(0, 2)(command, args)
	}
	root.RunE = func(command *cobra.Command, args []string) error {
		// A terminal or /dev/null brings no formula.
		input, err := os.Stdin.Stat()
		noFormula := len(args) == 0 && (err != nil || input.Mode()&fs.ModeCharDevice != 0)
		// A script that asks for the version may have any standard input.
		alone := len(args) == 0 && command.Flags().NFlag() == 1
		switch {
		case call.verbosity > 0 && (alone || noFormula):
			_, err := fmt.Fprintln(command.OutOrStdout(), "satfolio version", command.Version)
			return err
		case noFormula:
			return command.Help()
		}
		return call.run(command, args)
	}
}

// mistyped explains a first word that is neither a command nor a file, and may be meant as either.
func mistyped(command *cobra.Command, args []string) error {
	if command.HasParent() || len(args) == 0 || args[0] == "-" || args[0] == "" || strings.ContainsAny(args[0], "./") {
		return nil
	}
	if _, err := os.Stat(args[0]); !errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	advice := "see `satfolio --help`"
	if similar := command.SuggestionsFor(args[0]); len(similar) > 0 {
		advice = "did you mean `satfolio " + strings.Join(similar, "` or `satfolio ") + "`?"
	}
	return fmt.Errorf("unknown command %q, and no such file; %s", args[0], advice)
}
