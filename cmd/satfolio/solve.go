package main

import (
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/daemon"
)

func solveCommand(exitCode *int) *cobra.Command {
	var proofFile string
	command := &cobra.Command{
		Use:   "solve FILE|-",
		Short: "Solve one formula, as a competition solver would",
		Long: `Solve one formula, and print s and v lines as a competition solver would.
The exit code is 10 for SAT, 20 for UNSAT, 0 for unknown and 1 for an error.
It uses and feeds the same learned state as "run", also while that is running.`,
		Example: `  satfolio solve problem.cnf.xz
  encode | satfolio solve - --timeout 30s
  satfolio solve problem.cnf --proof-file problem.drat`,
		Args: arguments(0, 1),
		RunE: func(command *cobra.Command, args []string) error {
			settings, err := configs.Load(command.Flags())
			if err != nil {
				return err
			}
			request := daemon.Request{Name: "stdin", Input: command.InOrStdin(), Answer: command.OutOrStdout(), Log: command.ErrOrStderr(), ProofFile: proofFile}
			if len(args) > 0 && args[0] != "-" {
				file, err := os.Open(args[0])
				if err != nil {
					return err
				}
				defer file.Close()
				request.Name, request.Input = args[0], file
			}
			if settings.Proof = settings.Proof || proofFile != ""; proofFile == "" {
				request.ProofFile = filepath.Base(request.Name) + ".drat"
			}
			*exitCode, err = daemon.Solve(command.Context(), settings, request)
			return err
		},
	}
	configs.AddFlags(command.Flags(), configs.Stored|configs.Learning|configs.Solving)
	command.Flags().StringVar(&proofFile, "proof-file", "", "implies --proof, and keeps it in this `FILE` rather than ./NAME.drat")
	return command
}
