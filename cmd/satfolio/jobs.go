package main

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/internal/api/client"
	"satfolio/internal/joblist"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
	"satfolio/internal/view/overview"
)

// screenful is the default of --limit on a terminal.
const screenful = 30

func jobsCommand() *cobra.Command {
	var query joblist.Query
	var asJSON bool
	command := &cobra.Command{
		Use:   "jobs [TEXT|FILE|ID]",
		Short: "List the jobs, or show one in detail",
		Long: `List the running and queued jobs, and then the finished ones, latest first. TEXT keeps those
whose name holds it. A job's whole name, its id or the path of a watched file shows
that job in detail: its slices, and where its time went.`,
		Example: `  satfolio jobs --status timeout
  satfolio jobs adder --json
  satfolio jobs inbox/adder-32.cnf`,
		Args: arguments(0, 1),
		RunE: func(command *cobra.Command, args []string) (err error) {
			if query.Statuses, err = wantedStatuses(command, joblist.Statuses); err != nil {
				return err
			} else if query.Most < 0 {
				return errors.New("--limit must be 0 or more")
			} else if !command.Flags().Changed("limit") && !asJSON && eventlog.IsTerminal(command.OutOrStdout()) {
				query.Most = screenful
			}
			query.Text = strings.Join(args, "")
			return withJobs(command, func(source joblist.Source) error { return showJobs(command, source, query, asJSON) })
		},
	}
	addJobFlags(command, "only those", joblist.Statuses)
	command.Flags().BoolVar(&query.Superseded, "all", false, "also list results that a later try has superseded")
	command.Flags().IntVar(&query.Most, "limit", 0, fmt.Sprintf("at most `N` unfinished jobs and N finished ones; 0 is all (default: %d on a terminal)", screenful))
	command.Flags().BoolVar(&asJSON, "json", false, "print a JSON array")
	return command
}

func addJobFlags(command *cobra.Command, which string, statuses []results.Status) {
	configs.AddFlags(command.Flags(), configs.Stored)
	addServerFlags(command.Flags())
	command.Flags().StringSlice("status", nil, which+" with this `STATUS`, or one of several: "+strings.Join(words(statuses), ","))
	_ = command.RegisterFlagCompletionFunc("status", cobra.FixedCompletions(words(statuses), cobra.ShellCompDirectiveNoFileComp)) // the flag is there
}

func words(statuses []results.Status) (all []string) {
	for _, status := range statuses {
		all = append(all, string(status))
	}
	return all
}

func wantedStatuses(command *cobra.Command, allowed []results.Status) (wanted []results.Status, err error) {
	given, err := command.Flags().GetStringSlice("status")
	if len(given) == 0 && command.Flags().Changed("status") {
		given = []string{""}
	}
	for _, word := range given {
		if wanted = append(wanted, results.Status(word)); !slices.Contains(allowed, results.Status(word)) {
			return nil, fmt.Errorf("--status is %q: expected one of %s", word, strings.Join(words(allowed), ", "))
		}
	}
	return wanted, err
}

// connect returns a client of --server, or else of the daemon on the state folder.
func connect(command *cobra.Command, settings *configs.Settings) (*client.Client, error) {
	own := *settings
	if !usesServer(command, settings) {
		own.Server = own.State
	}
	return client.New(&own, eventlog.New(command.ErrOrStderr(), "console", settings.LogLevel))
}

// usesServer lets --state on the command line beat a server in a variable or in the settings file.
func usesServer(command *cobra.Command, settings *configs.Settings) bool {
	return settings.Server != "" && (command.Flags().Changed("server") || !command.Flags().Changed("state"))
}

// withJobs reads a state folder's results from the store, so it needs a daemon only for the queue.
func withJobs(command *cobra.Command, show func(joblist.Source) error) error {
	settings, err := viewedSettings(command)
	if err != nil {
		return err
	}
	if usesServer(command, settings) {
		server, source, err := jobsOfDaemon(command, settings)
		if client.IsRefusal(err, http.StatusUnauthorized) || client.IsRefusal(err, http.StatusForbidden) {
			noteNoQueue(command, err)
		} else if err != nil {
			return err
		}
		defer server.Close()
		return show(source)
	}
	return view(command, func(stored overview.Source, _ *configs.Settings) error {
		source := joblist.OfStore(stored)
		if source.Live.PID != 0 {
			server, err := connect(command, settings)
			if err == nil {
				defer server.Close()
				err = source.ReadQueue(command.Context(), server)
			}
			if err != nil {
				noteNoQueue(command, err)
			}
		} else if source.Live.Queued > 0 {
			noteNoQueue(command, fmt.Errorf("the daemon is not running, and has left %d to do", source.Live.Queued))
		}
		return show(source)
	})
}

func noteNoQueue(command *cobra.Command, why error) {
	command.PrintErrln("only finished jobs are listed:", eventlog.Printable(why.Error()))
}

func jobsOfDaemon(command *cobra.Command, settings *configs.Settings) (server *client.Client, source joblist.Source, err error) {
	if !usesServer(command, settings) && state.DaemonIn(settings.State) == 0 {
		return nil, source, fmt.Errorf("no daemon is running on the state folder %s; --state or --server names another", settings.State)
	}
	if server, err = connect(command, settings); err == nil {
		source, err = joblist.OfServer(command.Context(), server)
	}
	if err == nil {
		err = source.ReadQueue(command.Context(), server)
	}
	return server, source, err
}

func showJobs(command *cobra.Command, source joblist.Source, query joblist.Query, asJSON bool) (err error) {
	var jobs []joblist.Job
	if query.Text != "" {
		if jobs, err = source.Named(source.NameOf(query.Text), query); err != nil {
			return err
		}
	}
	named, more := len(jobs) > 0, query.Most > 0 && len(jobs) > query.Most
	if more {
		jobs = jobs[:query.Most]
	} else if !named {
		if jobs, more, err = source.List(query); err != nil {
			return err
		}
	}
	if more {
		defer command.PrintErrln("there are more; --limit 0 lists all")
	}
	out := command.OutOrStdout()
	switch {
	case asJSON:
		return printJSON(out, append([]joblist.Job{}, jobs...))
	case len(jobs) == 0:
		command.PrintErrln("no such jobs")
		return nil
	case !named:
		return joblist.Print(out, jobs)
	case len(jobs) > 1:
		if err := joblist.Print(out, jobs); err != nil {
			return err
		}
		fmt.Fprintln(out, "\nThe first of these:")
	}
	return joblist.PrintDetail(out, jobs[0])
}
