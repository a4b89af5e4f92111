package main

// What differs on the command line when a running daemon does the work.

import (
	"context"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"satfolio/configs"
	"satfolio/internal/view/eventlog"
)

func addServerFlags(flags *pflag.FlagSet) {
	configs.AddNamedFlags(flags, "server", "server-ca", "token-file")
	flags.Lookup("token-file").Usage = "file with the token for a --server URL (default: the variable SATFOLIO_TOKEN)"
}

// remoteSettings are those that go with a job, or concern the client itself.
var remoteSettings = []string{
	"timeout", "deadline", "solvers", "check-unsat", "proof", "proof-format", "unsat-core", "require-proof", "relaxed",
	"config", "log-format", "log-level", "max-unpacked", "max-variables", "max-clauses",
}

// warnOfUnusedFlags speaks even under -q, which a script may have along with such a flag.
func warnOfUnusedFlags(command *cobra.Command, settings *configs.Settings) {
	solving := pflag.NewFlagSet("", pflag.ContinueOnError)
	configs.AddFlags(solving, solveGroups)
	var unused []string
	command.Flags().Visit(func(flag *pflag.Flag) {
		if solving.Lookup(flag.Name) != nil && !slices.Contains(remoteSettings, flag.Name) {
			unused = append(unused, "--"+flag.Name)
		}
	})
	if len(unused) > 0 {
		eventlog.New(command.ErrOrStderr(), settings.LogFormat, "warn").Warn("flags_unused").Strs("flags", unused).
			Msgf(`the server uses its own settings in place of %s; --server "" solves here`, strings.Join(unused, ", "))
	}
}

// untilHangUp lets a terminal that is closed cancel the job, as it would end a local call's solvers.
func untilHangUp(ctx context.Context) (context.Context, context.CancelFunc) {
	if signal.Ignored(syscall.SIGHUP) { // by nohup
		return ctx, func() {}
	}
	return signal.NotifyContext(ctx, syscall.SIGHUP)
}
