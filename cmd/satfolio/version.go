package main

import (
	"fmt"
	"io"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"
)

// release is set by the linker for packaged builds.
var release string

func version() string {
	if info, ok := debug.ReadBuildInfo(); release == "" && ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return release
}

func versionCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "version",
		Short: "Show the version",
		Args:  arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			return present(command, map[string]string{"version": version(), "go": runtime.Version()}, func(out io.Writer, of map[string]string) error {
				_, err := fmt.Fprintf(out, "satfolio %s, built with %s\n", of["version"], of["go"])
				return err
			})
		},
	}
	addJSONFlag(command)
	return command
}
