// Command tables prints the tables of docs/learner.md and more, and draws a learning curve.
//
//	go run ./tools/tables SCENARIO_DIR... RECORDING.jsonl...
//
// May import: learner, internal/lab/aslib, internal/lab/replay, internal/view/plot, tools/internal/account,
// tools/internal/harness.
package main

import (
	"context"
	"fmt"
	"os"

	"satfolio/internal/lab/aslib"
	"satfolio/internal/lab/replay"
	"satfolio/internal/view/plot"
	"satfolio/learner"
	"satfolio/tools/internal/harness"
)

const seeds, curveSteps = 10, 5

func main() {
	var all, published []*aslib.Scenario
	for _, path := range os.Args[1:] {
		scenario := harness.Get(replay.Load(path))
		if all = append(all, scenario); scenario.Members == nil {
			published = append(published, scenario)
		}
	}
	printAccounts(all)
	printDraws(all)
	printCalibration(all)
	if len(published) > 0 {
		printPolicies(published)
	}
}

func printPolicies(scenarios []*aslib.Scenario) {
	chart := plot.Chart{Title: "Mean over the scenarios", X: "percent of the pass, in fifths", Y: "PAR10 over the top solver's on the same instances"}
	var top [][][]replay.Line
	fmt.Println("PAR10 (second half), solved")
	for _, row := range []struct {
		label, policy string
		options       learner.Options
		drawn         bool
	}{
		{"top solver", "top-solver", learner.Options{}, true},
		{"greedy, own runs", "greedy", learner.Options{}, true},
		{"greedy, cost", "greedy", learner.Options{Objective: learner.Cost}, false},
		{"greedy, priced", "greedy", learner.Options{Feedback: learner.Priced}, true},
		{"greedy, full", "greedy", learner.Options{Feedback: learner.Full}, true},
		{"og, full", "og", learner.Options{Feedback: learner.Full}, true},
		{"virtual best", "virtual-best", learner.Options{}, false},
	} {
		fmt.Printf("| %s |", row.label)
		line := plot.Line{Name: row.label, Points: make([][2]float64, curveSteps), Bold: row.label == "greedy, own runs"}
		for i, scenario := range scenarios {
			traces := harness.Get(replay.Passes(context.Background(), scenario, replay.Options{Policy: row.policy, Options: row.options, IdleRatio: 1}, seeds))
			if len(top) == i {
				top = append(top, traces)
			}
			all := len(scenario.Instances)
			whole := replay.ScoreOf(traces, 0, all)
			fmt.Printf(" %.0f (%.0f), %.1f |", whole.PAR10, replay.ScoreOf(traces, all/2, all).PAR10, whole.Solved)
			for step := range curveSteps {
				from, to := step*all/curveSteps, (step+1)*all/curveSteps
				line.Points[step][0] = (float64(step) + 0.5) * 100 / curveSteps
				line.Points[step][1] += replay.ScoreOf(traces, from, to).PAR10 / replay.ScoreOf(top[i], from, to).PAR10 / float64(len(scenarios))
			}
		}
		if fmt.Println(); row.drawn {
			chart.Lines = append(chart.Lines, line)
		}
	}
	harness.Must(os.WriteFile("learning-curve.svg", chart.SVG(), 0o644))
}
