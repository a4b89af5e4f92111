package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/daemon"
)

// serve connects a daemon or a worker to this process.
func serve(command *cobra.Command, life func(context.Context, daemon.Options) error) error {
	reload := make(chan os.Signal, 1)
	signal.Notify(reload, syscall.SIGHUP)
	// A log reader that goes away must not take the jobs with it.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	var requests reloadRequests
	defer requests.listen(reload)()
	load := func() (*configs.Settings, error) {
		requests.begin()
		return configs.Load(command.Flags())
	}
	options := daemon.Options{Load: load, Reload: reload, Reloaded: requests.end, Log: command.ErrOrStderr()}
	return lastWords(life(command.Context(), options))
}
