package main

import (
	"bytes"
	"io"
	"os"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/internal/view/eventlog"
	"satfolio/internal/view/overview"
	"satfolio/internal/view/page"
)

func reportCommand() *cobra.Command {
	var output string
	command := &cobra.Command{
		Use:   "report [FILE]",
		Short: "Write the status page as one HTML file",
		Long: `Write the status page as one HTML file that needs no server, with the latest 5,000 results.
Without FILE it goes to standard output or, if that is a terminal, to satfolio-report.html.`,
		Example: `  satfolio report week.html`,
		Args:    arguments(0, 1),
		RunE: func(command *cobra.Command, args []string) error {
			if len(args) > 0 {
				output = args[0]
			} else if output == "" && eventlog.IsTerminal(command.OutOrStdout()) {
				output = "satfolio-report.html"
			}
			return view(command, func(source overview.Source, settings *configs.Settings) error {
				return writeTo(command, settings, output, func(w io.Writer) error { return page.Report(w, source) })
			})
		},
	}
	configs.AddFlags(command.Flags(), configs.Stored)
	command.Flags().StringVarP(&output, "out", "o", "", "the same as `FILE`")
	return command
}

// writeTo writes to a file or, for "" and "-", to standard output. A failure
// leaves an older file as it was.
func writeTo(command *cobra.Command, settings *configs.Settings, path string, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(command.OutOrStdout())
	}
	if err := spareStored(path, settings); err != nil {
		return err
	}
	var content bytes.Buffer
	if err := write(&content); err != nil {
		return err
	}
	if err := os.WriteFile(path, content.Bytes(), 0o666); err != nil {
		return err
	}
	command.PrintErrln("wrote", eventlog.Printable(path))
	return nil
}
