// Command satfolio solves SAT formulas with a portfolio of solvers, on a
// schedule that it learns as it goes.
//
// May import: configs, daemon, learner, solvers, internal/api/..., internal/disk, internal/folder/inbox,
// internal/formula/..., internal/joblist, internal/lab/..., internal/results, internal/sandbox,
// internal/scheduler, internal/state, internal/trust, internal/view/...
package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/spf13/cobra"

	"satfolio/internal/disk"
	"satfolio/internal/view/eventlog"
)

func main() {
	// The ballast is never touched, so it takes no memory. The collector counts it as live, and
	// lets as much more garbage gather. With our small heap it would run every few jobs.
	ballast := make([]byte, 12<<20)
	code := execute(os.Args[1:])
	runtime.KeepAlive(ballast)
	os.Exit(code)
}

func execute(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), syscall.SIGTERM, os.Interrupt)
	defer stop()
	code := 0
	root := &cobra.Command{
		Use:   "satfolio [FILE|- [PROOF]]",
		Short: "Solve SAT formulas with a portfolio of solvers, on a schedule learned as it goes",
		Long: `Solve SAT formulas with a portfolio of solvers, on a schedule learned as it goes.
Without a command it solves FILE or standard input as kissat or cadical would, with no time
limit unless one is set. It then takes all flags of "satfolio solve".`,
		Example: `  satfolio run --watch formulas --once    solve a folder, into ./results
  satfolio run --watch inbox              keep solving what is dropped in
  satfolio problem.cnf                    solve one formula, like any solver
  satfolio jobs --status timeout          see which files timed out
  satfolio solvers                        see which solvers were found
  satfolio status                         see what is running
  satfolio schedule                       see what it has learned`,
		SilenceUsage: true, SilenceErrors: true, Version: version(), SuggestionsMinimumDistance: 2,
	}
	standIn(root, &code)
	root.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return cmp.Or(mistyped(command, command.Flags().Args()), fmt.Errorf("%w; see `%s --help`", err, command.CommandPath()))
	})
	root.AddCommand(runCommand(), workerCommand(), reloadCommand(), solveCommand(&code), learnCommand(), checkCommand(&code), solversCommand(), statusCommand(),
		scheduleCommand(), reportCommand(), exportCommand(), importCommand(), replayCommand(), benchCommand(), versionCommand(), manCommand())
	root.AddCommand(unlessFormula(args, jobsCommand(), cancelCommand(&code), retryCommand(&code))...)
	completeValues(root)
	root.SetArgs(args)
	if err := root.ExecuteContext(ctx); err != nil {
		eventlog.PrintError(os.Stderr, disk.Explain(err))
		return failureCode(err)
	}
	return code
}

// arguments checks how many there are, and shows the usage if not.
func arguments(least, most int) cobra.PositionalArgs {
	return func(command *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("usage: %s; see `%s --help`", command.UseLine(), command.CommandPath())
		}
		return nil
	}
}

func addJSONFlag(command *cobra.Command) { command.Flags().Bool("json", false, "print JSON") }

// present prints a command's outcome for people or, with --json, for programs.
func present[T any](command *cobra.Command, outcome T, forPeople func(io.Writer, T) error) error {
	if asJSON, _ := command.Flags().GetBool("json"); asJSON {
		return printJSON(command.OutOrStdout(), outcome)
	}
	return forPeople(command.OutOrStdout(), outcome)
}

func printJSON(out io.Writer, value any) error {
	encoder := json.NewEncoder(out)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
