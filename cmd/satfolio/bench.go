package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/internal/folder/inbox"
	"satfolio/internal/lab/bench"
	"satfolio/internal/view/eventlog"
	"satfolio/internal/view/plot"
)

func benchCommand() *cobra.Command {
	var options bench.Options
	var plotFile string
	command := &cobra.Command{
		Use:   "bench FOLDER",
		Short: "Race satfolio against each solver alone, on your own formulas",
		Long: `Run, one after the other on one core: each solver alone, all solvers at equal strength
("parallel"), satfolio with no history ("cold"), and satfolio after it has seen the other
half of the files ("warm").
The scores are also given for each subfolder, beside the virtual best: the fastest
of the members that ran alone, on each formula. Your learned state is neither used nor changed.
It can take the limit, times the number of files, times the number of solvers plus four.`,
		Example: `  satfolio bench formulas --timeout 5s
  satfolio bench formulas --timeout 1m --only cadical,cold,warm --orders 3 --plot cactus.svg`,
		Args: arguments(1, 1),
		RunE: func(command *cobra.Command, args []string) (err error) {
			if options.Settings, err = configs.Load(command.Flags()); err != nil {
				return err
			}
			if options.Orders < 1 {
				return errors.New("--orders must be at least 1")
			}
			if err := spare(plotFile, args[0], inbox.IsFormula); err != nil {
				return err
			}
			if err := spareStored(plotFile, options.Settings); err != nil {
				return err
			}
			options.Folder, options.Progress = args[0], command.ErrOrStderr()
			outcome, err := bench.Run(command.Context(), options)
			if err != nil {
				return err
			}
			err = present(command, outcome, printBench)
			if plotFile != "" {
				err = errors.Join(err, os.WriteFile(plotFile, cactus(outcome).SVG(), 0o666))
				command.PrintErrln("the cactus plot is in", plotFile)
			}
			return err
		},
	}
	configs.AddNamedFlags(command.Flags(), "config", "timeout", "solvers", "policy", "objective", "seed", "relaxed")
	command.Flags().StringSliceVar(&options.Only, "only", nil, "run only these `contenders`: solvers, parallel, cold, warm")
	command.Flags().IntVar(&options.Orders, "orders", 1, "repeat the cold and warm runs in `N` shuffled orders")
	command.Flags().StringVar(&plotFile, "plot", "cactus.svg", "write the cactus plot to this `FILE`; empty for none")
	command.Flags().Bool("json", false, "print JSON, with the time of every formula")
	return command
}

func isPortfolio(c bench.Contender) bool {
	return slices.Contains([]string{bench.Parallel, bench.Cold, bench.Warm}, c.Name)
}

func label(c bench.Contender) string {
	if isPortfolio(c) {
		return "satfolio " + c.Name
	}
	return c.Name
}

func printBench(out io.Writer, outcome *bench.Outcome) error {
	best := math.Inf(1)
	for _, c := range outcome.Contenders {
		if !isPortfolio(c) {
			best = min(best, c.PAR2)
		}
	}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintf(table, "%d formulas, limit %g s, one core\n\n", len(outcome.Files), outcome.Limit)
	fmt.Fprintln(table, "CONTENDER\tSOLVED\tPAR2\tOVER BEST SOLVER\tMEAN SECONDS\tCPU OUTSIDE SOLVERS")
	for _, c := range outcome.Rows() {
		ratio, overhead := "", ""
		if !math.IsInf(best, 1) {
			ratio = fmt.Sprintf("%.2f", c.PAR2/best)
		}
		if isPortfolio(c) {
			overhead = fmt.Sprintf("%.1f%%", 100*c.Overhead)
		}
		fmt.Fprintf(table, "%s\t%.4g\t%.3f\t%s\t%.3f\t%s\n", label(c), c.Solved, c.PAR2, ratio, c.MeanSeconds, overhead)
	}
	if len(outcome.Folders) > 0 {
		fmt.Fprint(table, "\nPAR2 (SOLVED) IN\tFORMULAS")
		for _, c := range outcome.Rows() {
			fmt.Fprint(table, "\t", c.Name)
		}
		fmt.Fprintln(table)
	}
	for _, folder := range outcome.Folders {
		fmt.Fprint(table, eventlog.Printable(folder.Name), "\t", folder.Formulas)
		for _, c := range folder.Contenders {
			fmt.Fprintf(table, "\t%.3f (%.3g)", c.PAR2, c.Solved)
		}
		fmt.Fprintln(table)
	}
	return table.Flush()
}

func cactus(outcome *bench.Outcome) plot.Chart {
	chart := plot.Chart{Title: fmt.Sprint(len(outcome.Files), " formulas"), X: "formulas solved within that time", Y: "seconds"}
	for _, c := range outcome.Contenders {
		line := plot.Line{Name: label(c), Bold: isPortfolio(c) && c.Name != bench.Parallel}
		for _, seconds := range slices.Sorted(slices.Values(c.Seconds)) {
			if seconds >= 0 {
				line.Points = append(line.Points, [2]float64{float64((len(line.Points)+1)*len(outcome.Files)) / float64(len(c.Seconds)), seconds})
			}
		}
		chart.Lines = append(chart.Lines, line)
	}
	return chart
}
