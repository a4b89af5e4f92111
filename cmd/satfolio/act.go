package main

// cancel and retry, which differ only in the jobs that they fit and the request that they send.

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/internal/api"
	"satfolio/internal/api/client"
	"satfolio/internal/joblist"
	"satfolio/internal/results"
	"satfolio/internal/view/eventlog"
)

func cancelCommand(exitCode *int) *cobra.Command {
	command := &cobra.Command{
		Use:   "cancel FILE|ID... | --status STATUS",
		Short: "Cancel jobs that are queued or running",
		Long: `Cancel jobs of the running daemon. A FILE is a name as "satfolio jobs" lists it, or the path of a
watched file. Each job gets the status cancelled, and "satfolio retry" starts it again.`,
		Example: `  satfolio cancel inbox/adder-32.cnf
  satfolio cancel --status queued,running`,
	}
	action{exitCode: exitCode, fits: []results.Status{api.Queued, api.Running},
		send: func(ctx context.Context, server *client.Client, id string, _ *configs.Settings) (api.Job, error) {
			return server.Cancel(ctx, id)
		},
	}.define(command)
	return command
}

func retryCommand(exitCode *int) *cobra.Command {
	command := &cobra.Command{
		Use:   "retry FILE|ID... | --status STATUS",
		Short: "Try again the jobs that got no answer",
		Long: `Have the running daemon try again jobs that got no answer. A FILE is a name as "satfolio jobs"
lists it, or the path of a watched file. The new result supersedes the old one.`,
		Example: `  satfolio retry --status timeout --timeout 1h
  satfolio retry inbox/adder-32.cnf`,
	}
	action{exitCode: exitCode, fits: slices.DeleteFunc(slices.Clone(results.Statuses), results.Status.Answered),
		send: func(ctx context.Context, server *client.Client, id string, settings *configs.Settings) (api.Job, error) {
			var timeout time.Duration
			if command.Flags().Changed("timeout") {
				timeout = settings.Timeout
			}
			return server.Retry(ctx, id, timeout)
		},
	}.define(command)
	configs.AddNamedFlags(command.Flags(), "timeout")
	timeout := command.Flags().Lookup("timeout")
	timeout.Usage, timeout.DefValue = "solver CPU time for each of these jobs (default: as before)", ""
	return command
}

type action struct {
	exitCode *int
	fits     []results.Status
	send     func(ctx context.Context, server *client.Client, id string, settings *configs.Settings) (api.Job, error)
}

func (a action) define(command *cobra.Command) {
	addJobFlags(command, "all jobs", a.fits)
	command.RunE = a.run
}

func (a action) run(command *cobra.Command, args []string) error {
	statuses, err := wantedStatuses(command, a.fits)
	if err != nil {
		return err
	} else if (len(args) == 0) == (len(statuses) == 0) {
		return fmt.Errorf("give either files or --status; see `%s --help`", command.CommandPath())
	} else if len(statuses) == 0 {
		statuses = a.fits
	}
	settings, err := viewedSettings(command)
	if err != nil {
		return err
	}
	server, source, err := jobsOfDaemon(command, settings)
	if err != nil {
		return err
	}
	defer server.Close()
	jobs, err := a.choose(command, source, statuses, args)
	for i := 0; i < len(jobs) && err == nil; i++ {
		var job api.Job
		if job, err = a.send(command.Context(), server, jobs[i].ID, settings); err == nil {
			fmt.Fprintf(command.OutOrStdout(), "%-9s %s\n", job.Status, eventlog.Printable(job.File))
		} else if errors.As(err, new(api.Refusal)) {
			a.fail(command, jobs[i].File, err)
			err = nil
		}
	}
	return err
}

// fail lets the other jobs have their turn.
func (a action) fail(command *cobra.Command, name string, err error) {
	*a.exitCode = 1
	eventlog.PrintError(command.ErrOrStderr(), fmt.Errorf("%s: %w", name, err))
}

func (a action) choose(command *cobra.Command, source joblist.Source, statuses []results.Status, names []string) (chosen []joblist.Job, _ error) {
	fitting, _, err := source.List(joblist.Query{Statuses: statuses})
	if err != nil {
		return nil, err
	}
	listed := len(fitting)
	fitting = slices.DeleteFunc(fitting, func(job joblist.Job) bool { return job.ID == "" })
	if len(names) == 0 {
		if listed > len(fitting) {
			command.PrintErrf("left out %d: %v\n", listed-len(fitting), joblist.ErrNoID)
		} else if listed == 0 {
			command.PrintErrln("no such jobs")
		}
		// The oldest are retried first, and no queued job starts in the place of one that is cancelled.
		slices.Reverse(fitting)
		return fitting, nil
	}
	for _, word := range names {
		job, err := source.Pick(source.NameOf(word), fitting)
		if err != nil {
			a.fail(command, word, err)
		} else if !slices.Contains(a.fits, job.Status) {
			command.PrintErrf("%s is left alone: its status is %s\n", eventlog.Printable(word), eventlog.Printable(string(job.Status)))
		} else if !slices.ContainsFunc(chosen, func(other joblist.Job) bool { return other.ID == job.ID }) {
			chosen = append(chosen, job)
		}
	}
	return chosen, nil
}
