package main

import (
	"errors"
	"time"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/daemon"
)

func learnCommand() *cobra.Command {
	var most time.Duration
	command := &cobra.Command{
		Use:   "learn FOLDER",
		Short: "Learn from past formulas now, rather than in idle time",
		Long: `Try the members, and variants of their options, on the formulas in a folder. A quarter
of the files is kept back to measure the gain on. This is never required: a daemon does
the same on idle cores. What is learned goes to the state folder, also while a daemon
is using it, and stays if you press Ctrl-C. No results are written.`,
		Example: `  satfolio learn last-week --for 30m`,
		Args:    arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			settings, err := configs.Load(command.Flags())
			if err != nil {
				return err
			} else if most < time.Second {
				return errors.New("--for must be at least 1s")
			}
			return daemon.Learn(command.Context(), settings, args[0], most, command.OutOrStdout(), command.ErrOrStderr())
		},
	}
	addSolveSettings(command.Flags())
	command.Flags().DurationVar(&most, "for", 10*time.Minute, "stop after this wall-clock `TIME`, or sooner if nothing is left to try")
	return command
}
