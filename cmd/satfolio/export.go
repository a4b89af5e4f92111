package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/internal/state"
	"satfolio/internal/view/export"
	"satfolio/internal/view/overview"
)

func exportCommand() *cobra.Command {
	var format, output string
	command := &cobra.Command{
		Use:   "export [PATH]",
		Short: "Write the history as CSV, as an ASlib scenario, or for another machine",
		Long: `Write the history, to PATH or to standard output.

  csv      a row for each result, safe to open in a spreadsheet
  runs     CSV with a row for each run that was learned from; joins csv by the column formula
  aslib    a scenario in the folder PATH; runs that were cut short have the status "other"
  learned  what "satfolio import" needs to start another machine warm`,
		Example: `  satfolio export > jobs.csv
  satfolio export --format aslib my-scenario
  satfolio export --format learned | ssh other satfolio import -`,
		Args: arguments(0, 1),
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) > 0 {
				output = args[0]
			}
			write := map[string]func(io.Writer, *state.Store) error{"csv": export.Jobs, "runs": export.Runs, "learned": export.Learned}[format]
			switch {
			case format == "aslib" && output == "":
				return errors.New("an ASlib scenario is a folder; name one, as in `satfolio export --format aslib my-scenario`")
			case format != "aslib" && write == nil:
				return fmt.Errorf("--format is %q; there are csv, runs, aslib and learned", format)
			}
			return view(command, func(source overview.Source, settings *configs.Settings) error {
				if write == nil {
					return export.ASlib(output, source.Store)
				}
				return writeTo(command, settings, output, func(w io.Writer) error { return write(w, source.Store) })
			})
		},
	}
	configs.AddFlags(command.Flags(), configs.Stored)
	command.Flags().StringVar(&format, "format", "csv", "csv, runs, aslib or learned")
	command.Flags().StringVarP(&output, "out", "o", "", "the same as `PATH`")
	return command
}

func importCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "import FILE|-",
		Short: "Add what another machine has learned",
		Long: `Add the output of "satfolio export --format learned" to the history. A running daemon
takes it up at once. Times of other builds of a solver count only as a weak hint.`,
		Example: `  satfolio import learned.jsonl
  sudo -u satfolio satfolio import --state /var/lib/satfolio - < learned.jsonl`,
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			settings, err := configs.Load(command.Flags())
			if err != nil {
				return err
			}
			input := command.InOrStdin()
			if args[0] != "-" {
				file, err := os.Open(args[0])
				if err != nil {
					return err
				}
				defer file.Close()
				input = file
			}
			entries, err := export.ReadLearned(input)
			if err != nil {
				return fmt.Errorf("%s, %w", args[0], err)
			}
			db, err := state.Open(settings.State)
			if err != nil {
				return err
			}
			defer db.Close()
			if err = db.Commit(entries); err == nil {
				command.PrintErrf("added %d jobs to the history in %s\n", len(entries), settings.State)
			}
			return err
		},
	}
	configs.AddFlags(command.Flags(), configs.Stored)
	return command
}
