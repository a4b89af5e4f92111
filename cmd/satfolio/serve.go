package main

import (
	"cmp"
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/daemon"
	"satfolio/internal/sandbox"
)

// serve connects a daemon or a worker to this process.
func serve(command *cobra.Command, life func(context.Context, daemon.Options) error, needs func(*configs.Settings) []need) error {
	reload := make(chan os.Signal, 1)
	signal.Notify(reload, syscall.SIGHUP)
	// A log reader that goes away must not take the jobs with it.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	var requests reloadRequests
	defer requests.listen(reload)()
	load := func() (*configs.Settings, error) {
		requests.begin()
		settings, err := configs.Load(command.Flags())
		if err != nil {
			file, _ := command.Flags().GetString("config")
			return nil, cmp.Or(checkNeeds([]need{{"the settings", file, sandbox.Read}}), err)
		}
		return settings, checkNeeds(needs(settings))
	}
	options := daemon.Options{Load: load, Reload: reload, Reloaded: requests.end, Log: command.ErrOrStderr()}
	return lastWords(life(command.Context(), options))
}
