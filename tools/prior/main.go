// Command prior fits the shipped prior to recordings of tools/record, and writes it into the
// source tree. Then it replays each recording, with each job's family left out of the prior.
//
//	go run ./tools/prior RECORDING.jsonl...
//
// May import: learner, internal/lab/replay, internal/prior, tools/internal/account, tools/internal/harness.
package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"slices"

	"satfolio/internal/lab/replay"
	"satfolio/internal/prior"
	"satfolio/learner"
	"satfolio/tools/internal/account"
	"satfolio/tools/internal/harness"
)

const incumbent, seeds = "cadical", 10

func main() {
	var jobs []learner.Observation
	for _, path := range os.Args[1:] {
		for line := range bytes.Lines(harness.Get(os.ReadFile(path))) {
			jobs = append(jobs, learner.Observation{})
			harness.Must(json.Unmarshal(line, &jobs[len(jobs)-1]))
		}
	}
	whole := fit(jobs)
	text := bytes.ReplaceAll(harness.Get(json.Marshal(whole)), []byte("},"), []byte("},\n "))
	harness.Must(os.WriteFile("internal/prior/prior.json", append(text, '\n'), 0o666))

	without := map[string]prior.Prior{}
	for _, job := range jobs {
		if family := familyOf(job.ID); without[family] == nil {
			without[family] = fit(slices.DeleteFunc(slices.Clone(jobs), func(other learner.Observation) bool { return familyOf(other.ID) == family }))
		}
	}
	fmt.Println("| PAR2 over cadical's | no prior | its own family left out | all families |")
	for _, path := range os.Args[1:] {
		scenario := harness.Get(replay.Load(path))
		alone := harness.Get(replay.Pass(context.Background(), scenario, replay.Options{Policy: "single:" + incumbent}))
		fmt.Printf("| %s |", scenario.Name)
		for _, pick := range []func(string) prior.Prior{
			func(string) prior.Prior { return nil },
			func(id string) prior.Prior { return without[familyOf(id)] },
			func(string) prior.Prior { return whole },
		} {
			ours := harness.Get(replay.Passes(context.Background(), scenario, replay.Options{Policy: "greedy", Prior: pick}, seeds))
			fmt.Printf(" %.2f |", account.Of(scenario, ours, alone, 2).Ratio())
		}
		fmt.Println()
	}
}
