package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/eventlog"
	"satfolio/internal/view/overview"
)

func scheduleCommand() *cobra.Command {
	command := &cobra.Command{
		Use:   "schedule [FILE]",
		Short: "Show the learned schedule, in general or for one formula",
		Long: `Show which solver runs when, for as long as none has answered. RUNS is how many past
runs of the solver got as far as that slice, WINS how many answered their job in it, and
CHANCE the estimated chance of an answer by its end. DONE adds to WINS the runs that
finished but were only learned from. ↻ is a restart with a new seed, and ×12 is twelve
such slices in a row. What does not fit one screen is summed up for each solver; --json
has every slice.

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
					formula, err := dimacs.Read(file, scheduler.ReadOptions(settings))
					if err != nil {
						return fmt.Errorf("%s: %w", args[0], err)
					}
					defer formula.Close()
					subject, features = eventlog.Printable(args[0]), scheduler.FeaturesOf(formula)
				}
				learned, err := source.Learned(features)
				if err != nil {
					return err
				}
				return present(command, learned, func(out io.Writer, l overview.Learned) error { return printSchedule(out, subject, l) })
			})
		},
	}
	configs.AddNamedFlags(command.Flags(), "config", "state", "solvers", "timeout", "policy", "relaxed")
	addJSONFlag(command)
	return command
}

const (
	// The table leaves a line for the prompt, and only long names make it wider than usual.
	screenLines, usualColumns, mostColumns = 23, 80, 100
	narrowestTimeline                      = 16
)

// barColours has one of a terminal's 256 for each row that fits.
var barColours = [screenLines]int{33, 214, 36, 169, 99, 44, 142, 203, 245, 130, 218, 26, 226, 120, 30, 183, 124, 64, 117, 90, 180, 201, 60}

func printSchedule(out io.Writer, subject string, learned overview.Learned) error {
	terms := fmt.Sprintf(": policy %s, limit %s, learned from %d jobs", eventlog.Shorten(learned.Policy, 24), eventlog.Seconds(learned.Limit), learned.Jobs)
	const title = "Schedule for "
	lines := []string{title + eventlog.Shorten(subject, mostColumns-len(title+terms)) + terms}
	lines = append(append(lines, wrap(learned.Summary, usualColumns)...), "")
	lines = append(lines, scheduleTable(learned, screenLines-len(lines)-len(learned.Notes), eventlog.Colourful(out))...)
	_, err := fmt.Fprintln(out, strings.Join(append(lines, learned.Notes...), "\n"))
	return err
}

func wrap(text string, columns int) (lines []string) {
	for _, word := range strings.Fields(text) {
		if last := len(lines) - 1; last >= 0 && len(lines[last])+len(word) < columns {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}

// scheduleTable draws the whole schedule in at most so many lines.
func scheduleTable(learned overview.Learned, height int, coloured bool) []string {
	rows := learned.Rows(height - 2) // one line heads the table, and one the sums
	names, times := len("SOLVER"), len("SLICE")
	for _, row := range rows {
		names, times = max(names, utf8.RuneCountInString(row.Name())), max(times, utf8.RuneCountInString(row.Time()))
	}
	line := func(name, time, timeline string, until, runs, wins, chance, done any) string {
		return fmt.Sprintf("%-*s %*s  %s %8v %5v %5v %6v %5v", names, name, times, time, timeline, until, runs, wins, chance, done)
	}
	width := max(narrowestTimeline, usualColumns-len(line("", "", "", "", "", "", "", "")))
	column := func(seconds float64) int {
		first, last := learned.Schedule[0].End/2, rows[len(rows)-1].End
		return int(float64(width) * math.Log(max(seconds, first)/first) / math.Log(last/first))
	}
	lines := []string{line("SOLVER", "SLICE", fmt.Sprintf("%-*s", width, "TIME (log scale)"), "UNTIL", "RUNS", "WINS", "CHANCE", "DONE")}
	var solvers []string
	for i, row := range rows {
		block := "█"
		if row.Summed {
			if block = "░"; i == 0 || !rows[i-1].Summed {
				lines = append(lines, "then in turns, with each one's time summed up:")
			}
		}
		from := min(column(row.Start), width-1)
		length := max(1, min(column(row.End), width)-from)
		bar := strings.Repeat(block, length)
		if !slices.Contains(solvers, row.Solver) {
			solvers = append(solvers, row.Solver)
		}
		if coloured {
			bar = fmt.Sprintf("\x1b[38;5;%dm%s\x1b[0m", barColours[slices.Index(solvers, row.Solver)], bar)
		}
		chance := fmt.Sprintf("%.0f%%", 100*row.Chance)
		if row.Chance < 0.01 {
			chance = "<1%"
		}
		timeline := strings.Repeat(" ", from) + bar + strings.Repeat(" ", width-from-length)
		lines = append(lines, line(row.Name(), row.Time(), timeline, eventlog.Seconds(row.End), row.Runs, row.Wins, chance, row.Finished))
	}
	return lines
}
