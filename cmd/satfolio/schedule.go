package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/eventlog"
	"satfolio/internal/view/overview"
)

func scheduleCommand() *cobra.Command {
	var asJSON bool
	command := &cobra.Command{
		Use:   "schedule [FILE]",
		Short: "Show the learned schedule, in general or for one formula",
		Long: `Show which solver runs when, for as long as none has answered. RUNS is how many past
runs of the solver got as far as that slice, WINS how many finished in it, and CHANCE
the estimated chance of an answer by its end. ↻ is a restart with a new seed.

Solvers, limit and policy are those of the last daemon, unless a flag gives others.`,
		Example: `  satfolio schedule
  satfolio schedule problem.cnf --timeout 1m`,
		Args: arguments(0, 1),
		RunE: func(command *cobra.Command, args []string) error {
			return view(command, func(source overview.Source, settings *configs.Settings) error {
				subject, features := "any formula", []float64(nil)
				if len(args) > 0 {
					file, err := os.Open(args[0])
					if err != nil {
						return err
					}
					defer file.Close()
					formula, err := cnf.Read(file, scheduler.ReadOptions(settings))
					if err != nil {
						return fmt.Errorf("%s: %w", args[0], err)
					}
					defer formula.Close()
					subject, features = eventlog.Printable(args[0]), scheduler.FeaturesOf(formula)
				}
				learned, err := source.Learned(features)
				switch {
				case err != nil:
					return err
				case asJSON:
					return printJSON(command.OutOrStdout(), learned)
				}
				return printSchedule(command.OutOrStdout(), subject, learned)
			})
		},
	}
	configs.AddNamedFlags(command.Flags(), "config", "state", "solvers", "timeout", "policy", "relaxed")
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func printSchedule(out io.Writer, subject string, learned overview.Learned) error {
	const width = 36
	var text strings.Builder
	fmt.Fprintf(&text, "Schedule for %s: policy %s, limit %s, learned from %d jobs\n\n", subject, learned.Policy, eventlog.Seconds(learned.Limit), learned.Jobs)
	names := len("SOLVER")
	for _, slice := range learned.Schedule {
		names = max(names, len(slice.Solver)+1)
	}
	fmt.Fprintf(&text, "%-*s %7s  %-*s %7s %5s %5s %7s\n", names, "SOLVER", "SLICE", width, "TIMELINE (log scale)", "UNTIL", "RUNS", "WINS", "CHANCE")
	var started []string
	for _, slice := range learned.Schedule {
		first, last := learned.Schedule[0].End/2, learned.Schedule[len(learned.Schedule)-1].End
		column := func(seconds float64) int {
			return int(width * math.Log(max(seconds, first)/first) / math.Log(last/first))
		}
		from := min(column(slice.End-slice.Seconds), width-1)
		length := max(1, min(column(slice.End), width)-from)
		name, bar := slice.Solver, strings.Repeat("█", length)
		if !slices.Contains(started, name) {
			started = append(started, name)
		} else if slice.Restart {
			name += "↻"
		}
		if eventlog.Colourful(out) {
			bar = fmt.Sprintf("\x1b[38;5;%dm%s\x1b[0m", []int{33, 214, 36, 169, 99, 44, 142, 203, 245}[slices.Index(started, slice.Solver)%9], bar)
		}
		fmt.Fprintf(&text, "%-*s %7s  %*s%s%*s %7s %5d %5d %6.0f%%\n", names, name, eventlog.Seconds(slice.Seconds),
			from, "", bar, width-from-length, "", eventlog.Seconds(slice.End), slice.Runs, slice.Wins, 100*slice.Chance)
	}
	_, err := io.WriteString(out, text.String())
	return err
}
