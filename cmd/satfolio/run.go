package main

import (
	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/daemon"
)

func runCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "run",
		Short: "Solve every formula in a folder, and those that are dropped in later",
		Long: `Solve every formula in a folder tree, and those that are dropped in later.
For WATCH/a/b.cnf the result is OUT/a/b.cnf.json, and the answer OUT/a/b.cnf.sol.

Every flag is also a key in the settings file and a SATFOLIO_* variable.
SIGHUP reloads the settings; SIGTERM stops, and unfinished jobs run at the next start.`,
		Example: `  satfolio run --watch examples --once
  satfolio run --watch /srv/inbox --out /srv/results --timeout 10m --cores 8
  satfolio run --watch inbox --check-unsat second
  satfolio run --watch inbox --nats nats://server:4222`,
		Args: arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			return serve(command, daemon.Run, watcherNeeds)
		},
	}
	configs.AddFlags(command.Flags(), configs.Stored|configs.Learning|configs.Solving|configs.Watching|configs.Linking)
	return command
}
