package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"
)

// manCommand turns the help into one man page, for the packages.
func manCommand() *cobra.Command {
	return &cobra.Command{
		Use: "man", Hidden: true, Args: arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			root := command.Root()
			verbatim := func(text string) string {
				return ".PP\n.nf\n\\&" + strings.NewReplacer(`\`, `\e`, "-", `\-`, "\n", "\n\\&", "↻", `\[u21BB]`).Replace(strings.TrimRight(text, "\n")) + "\n.fi\n"
			}
			page := fmt.Sprintf(".TH SATFOLIO 1 \"\" \"satfolio %s\"\n.SH NAME\nsatfolio \\- %s\n.SH SYNOPSIS\n%s.SH COMMANDS\n", version(), root.Short, verbatim(root.Example)+verbatim(root.Long))
			for _, sub := range root.Commands() {
				if sub.Example != "" {
					page += fmt.Sprintf(".SS \"%s\"\n%s.\n%s%s%s", sub.UseLine(), sub.Short, verbatim(sub.Long), verbatim(sub.Example), verbatim(sub.Flags().FlagUsagesWrapped(100)))
				}
			}
			_, err := io.WriteString(command.OutOrStdout(), page+".SH FILES\n"+verbatim("/etc/satfolio/satfolio.toml  the service's settings\n/usr/share/doc/satfolio      the manual"))
			return err
		},
	}
}
