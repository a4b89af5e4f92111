package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/internal/lab/aslib"
	"satfolio/internal/lab/replay"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

type replayRow struct {
	Scenario string           `json:"scenario"`
	Policy   string           `json:"policy"`
	Feedback learner.Feedback `json:"feedback"`
	replay.Score
	// SecondHalf is what a daemon that has been running for a while would see.
	SecondHalf replay.Score `json:"second_half"`
	// Curve is the PAR10 of each tenth of the pass.
	Curve []float64 `json:"curve"`

	label string
}

func replayCommand() *cobra.Command {
	var policy, traceFile string
	var seeds int
	var asJSON bool
	command := &cobra.Command{
		Use:   "replay SCENARIO_DIR",
		Short: "Run the learner against the recorded runtimes of an ASlib scenario",
		Long: `Run the daemon's own policy and portfolio code against the recorded runtimes of an
ASlib scenario. Without --policy it prints Table 1 of Streeter and Golovin's paper
for the scenario, with the default policy and the virtual best solver beside it.
In place of the folder it takes a .jsonl file of times from tools/record.`,
		Example: `  satfolio replay aslib/SAT11-HAND
  satfolio replay aslib/SAT11-HAND --policy greedy --seeds 10 --json
  satfolio replay aslib/SAT11-HAND --policy og --feedback full --trace og.jsonl`,
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) error {
			settings, err := configs.LoadFlags(command.Flags())
			switch {
			case err != nil:
				return err
			case seeds < 1 || seeds > 10_000:
				return errors.New("--seeds must be from 1 to 10000")
			case traceFile != "" && (policy == "" || seeds > 1):
				return errors.New("--trace records one pass: give --policy, and only one seed")
			}
			if err := spare(traceFile, args[0], func(name string) bool { return isScenarioFile(name) || name == filepath.Base(args[0]) }); err != nil {
				return err
			}
			scenario, err := replay.Load(args[0])
			if err != nil {
				return err
			}
			options := replay.Options{Policy: policy, Options: scheduler.PolicyOptions(settings), Seed: uint64(settings.Seed), IdleRatio: settings.IdleLearning}
			rows, traces, err := replayRows(command.Context(), scenario, options, seeds)
			if err == nil && traceFile != "" {
				err = writeTrace(traceFile, traces[0])
			}
			switch {
			case err != nil:
				return err
			case asJSON && policy != "":
				return printJSON(command.OutOrStdout(), rows[0])
			case asJSON:
				return printJSON(command.OutOrStdout(), rows)
			}
			return printReplay(command.OutOrStdout(), scenario, rows)
		},
	}
	configs.AddFlags(command.Flags(), configs.Tuning)
	command.Flags().StringVar(&policy, "policy", "", "`NAME` of a daemon's policy, or virtual-best, top-solver, greedy-restart or greedy-resume")
	command.Flags().IntVar(&seeds, "seeds", 1, "take the mean of `N` passes, from --seed up")
	command.Flags().StringVar(&traceFile, "trace", "", "write a JSON line for each instance to this `FILE`")
	command.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return command
}

func isScenarioFile(name string) bool {
	return name == "description.txt" || filepath.Ext(name) == ".arff"
}

// replayRows returns one row and its traces or, without a policy, the table.
func replayRows(ctx context.Context, scenario *aslib.Scenario, options replay.Options, seeds int) (rows []replayRow, traces [][]replay.Line, err error) {
	rows = []replayRow{{label: options.Policy, Policy: options.Policy, Feedback: options.Feedback}}
	if options.Policy == "" {
		rows = []replayRow{
			{label: "offline greedy", Policy: "greedy-restart", Feedback: learner.Full},
			{label: "offline greedy, resuming", Policy: "greedy-resume", Feedback: learner.Full},
			{label: "online greedy", Policy: "og", Feedback: learner.Full},
			{label: "parallel", Policy: "parallel", Feedback: learner.Partial},
			{label: "top solver", Policy: "top-solver", Feedback: learner.Full},
			{label: "satfolio's default", Policy: "greedy", Feedback: options.Feedback},
			{label: "virtual best", Policy: "virtual-best", Feedback: learner.Full},
		}
	}
	for i := range rows {
		row, all := &rows[i], len(scenario.Instances)
		options.Policy, options.Feedback = row.Policy, row.Feedback
		if traces, err = replay.Passes(ctx, scenario, options, seeds); err != nil {
			return nil, nil, err
		}
		row.Scenario, row.Score, row.SecondHalf = scenario.Name, replay.ScoreOf(traces, 0, all), replay.ScoreOf(traces, all/2, all)
		for tenth := range 10 {
			row.Curve = append(row.Curve, replay.ScoreOf(traces, tenth*all/10, (tenth+1)*all/10).PAR10)
		}
	}
	return rows, traces, nil
}

func writeTrace(path string, trace []replay.Line) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	for _, line := range trace {
		_ = printJSON(out, line) // out keeps its first error for Flush
	}
	return errors.Join(out.Flush(), file.Close())
}

func printReplay(out io.Writer, scenario *aslib.Scenario, rows []replayRow) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%s: %d instances, %d solvers, cutoff %g s\n\n", eventlog.Printable(scenario.Name), len(scenario.Instances), len(scenario.Solvers), scenario.Cutoff)
	fmt.Fprintln(table, "\tPOLICY\tFEEDBACK\tSOLVED\tPAR10\tSECOND HALF\tMEAN SECONDS")
	for _, row := range rows {
		fmt.Fprintf(table, "%s\t%s\t%s\t%.5g\t%.1f\t%.1f\t%.1f\n", row.label, row.Policy, row.Feedback, row.Solved, row.PAR10, row.SecondHalf.PAR10, row.MeanSeconds)
	}
	return table.Flush()
}
