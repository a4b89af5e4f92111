package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/internal/results"
	"satfolio/internal/view/eventlog"
	"satfolio/internal/view/overview"
)

func statusCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "status",
		Short: "Show the queue, the running jobs and the totals",
		Example: `  satfolio status
  satfolio status --state /var/lib/satfolio --json`,
		Args: arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			return view(command, func(source overview.Source, _ *configs.Settings) error {
				status, err := source.Status()
				if err != nil {
					return err
				}
				return present(command, status, printStatus)
			})
		},
	}
	configs.AddFlags(command.Flags(), configs.Stored)
	addJSONFlag(command)
	return command
}

func printStatus(out io.Writer, s overview.Status) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	if s.DaemonRunning {
		fmt.Fprintf(table, "daemon\trunning as process %d, watching %s on %d cores\n", s.PID, eventlog.Printable(s.Watch), s.Cores)
	} else {
		fmt.Fprintln(table, "daemon\tnot running")
	}
	for _, trouble := range s.Troubles {
		fmt.Fprintf(table, "trouble\t%s\n", eventlog.Printable(trouble))
	}
	counts := []string{fmt.Sprint(s.Jobs, " jobs")}
	for _, status := range results.Statuses {
		if s.Totals[status] > 0 {
			counts = append(counts, fmt.Sprint(s.Totals[status], " ", status))
		}
	}
	fmt.Fprintf(table, "queue\t%d waiting, %d in progress\n", s.Queued, len(s.Running))
	fmt.Fprintf(table, "done\t%s; %d from the store\n", strings.Join(counts, ", "), s.Cached)
	if s.Superseded > 0 {
		fmt.Fprintf(table, "earlier\t%d superseded by later results, and counted only in cost, wins and runs\n", s.Superseded)
	}
	if unsat := s.Totals[results.Unsat]; unsat > 0 {
		fmt.Fprintf(table, "proved\t%d of %d unsat\n", s.Proved, unsat)
	}
	fmt.Fprintf(table, "cost\tmean %s of CPU, %s in all\n", eventlog.Seconds(s.MeanSeconds), eventlog.Seconds(s.CPUSeconds))
	if s.Workers != nil {
		fmt.Fprintf(table, "workers\t%d\n", len(s.Workers))
	}
	if len(s.Workers) > 0 {
		fmt.Fprintln(table, "\nWORKER\tCORES\tIN PROGRESS\tDONE\tSOLVERS")
	}
	for _, w := range s.Workers {
		fmt.Fprintf(table, "%s\t%d\t%d\t%d\t%s\n", eventlog.Printable(w.Name), w.Cores, w.Running, w.Done, eventlog.Printable(strings.Join(w.Solvers, ", ")))
	}
	if len(s.Running) > 0 {
		fmt.Fprintln(table, "\nIN PROGRESS\tON A CORE\tCPU\tWALL")
	}
	for _, job := range s.Running {
		where := cmp.Or(strings.Join(job.Solvers, ", "), "-")
		if job.Worker != "" {
			where += " on " + job.Worker
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", eventlog.Printable(job.File), eventlog.Printable(where), eventlog.Seconds(job.CPUSeconds), eventlog.Seconds(job.WallSeconds))
	}
	fmt.Fprintln(table, "\nSOLVER\tWINS\tRUNS\tCPU SHARE")
	for _, solver := range s.Solvers {
		fmt.Fprintf(table, "%s\t%d\t%d\t%.0f%%", eventlog.Printable(solver.Name), solver.Wins, solver.Runs, 100*solver.Share)
		if solver.SetAside != "" {
			fmt.Fprint(table, "  set aside: ", eventlog.Printable(solver.SetAside))
		}
		fmt.Fprintln(table)
	}
	return table.Flush()
}
