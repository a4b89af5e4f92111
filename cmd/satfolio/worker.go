package main

import (
	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/daemon"
)

func workerCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "worker --nats URL",
		Short: "Solve the jobs of a watcher on another machine",
		Long: `Solve the jobs that "satfolio run --nats URL" hands out, with this machine's solvers,
cores and memory. Limits, priorities and checks come with each job, and what all
workers have learned comes from the server. SIGTERM hands the jobs in progress back.`,
		Example: `  satfolio worker --nats nats://server:4222
  satfolio worker --nats tls://server:4222 --nats-creds worker.creds --cores 16`,
		Args: arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			return serve(command, daemon.Work, workerNeeds)
		},
	}
	configs.AddFlags(command.Flags(), configs.Stored|configs.Learning|configs.Solving|configs.Linking)
	configs.AddNamedFlags(command.Flags(), "max-active")
	// The watcher decides these. They are accepted so that both can have the same flags.
	for _, key := range []string{"timeout", "deadline", "cache", "keep-jobs", "check-unsat", "proof", "relaxed"} {
		command.Flags().Lookup(key).Hidden = true
	}
	command.Flags().Lookup("state").Usage = "folder for proofs in the making"
	return command
}
