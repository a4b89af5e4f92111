package main

import (
	"context"
	"fmt"
	"math"

	"satfolio/internal/lab/aslib"
	"satfolio/internal/lab/replay"
	"satfolio/learner"
	"satfolio/tools/internal/harness"
)

// printCalibration pools ASlib, and the recordings apart from it, for one seed.
func printCalibration(scenarios []*aslib.Scenario) {
	var rows [4]calibration
	for _, s := range scenarios {
		pair := rows[:2]
		if s.Members != nil {
			pair = rows[2:]
		}
		harness.Must(calibrate(context.Background(), s, 0, &pair[0], &pair[1]))
	}
	fmt.Println("\npercent given, percent finished (claims)")
	for i, label := range []string{"ASlib, own schedule", "ASlib, general", "recordings, own schedule", "recordings, general"} {
		fmt.Printf("| %s |", label)
		for _, bin := range rows[i] {
			fmt.Printf(" %.0f, %.0f (%.0f) |", 100*bin.given/max(bin.count, 1), 100*bin.finished/max(bin.count, 1), bin.count)
		}
		fmt.Println()
	}
	fmt.Println()
}

// calibration sorts the chances that were given into fifths, from 0 to 1.
type calibration [5]struct{ count, given, finished float64 }

func (c *calibration) add(chance float64, finished bool) {
	bin := &c[min(int(chance*float64(len(c))), len(c)-1)]
	if bin.count, bin.given = bin.count+1, bin.given+chance; finished {
		bin.finished++
	}
}

// calibrate replays greedy once. Before each job it asks the job's own schedule and the general
// one for the chance of an answer within 1/64, 1/8 and all of the limit, and adds how the job went.
func calibrate(ctx context.Context, s *aslib.Scenario, seed uint64, own, general *calibration) error {
	type claim struct {
		into            *calibration
		seconds, chance float64
	}
	var claims [][]claim
	ask := func(task learner.Task, plan func(learner.Task) learner.Plan) {
		var made []claim
		for _, into := range []*calibration{own, general} {
			p := plan(task)
			schedule := learner.Preview(p, task, math.MaxInt)
			for _, seconds := range []float64{task.Limit / 64, task.Limit / 8, task.Limit} {
				unfinished := 1.0
				for _, chance := range learner.Chances(p, schedule.Truncate(seconds)) {
					unfinished *= 1 - chance
				}
				made = append(made, claim{into, seconds, 1 - unfinished})
			}
			task.Features = nil
		}
		claims = append(claims, made)
	}
	trace, err := replay.Pass(ctx, s, replay.Options{Policy: "greedy", Seed: seed, Before: ask})
	for i, line := range trace {
		for _, c := range claims[i] {
			c.into.add(c.chance, line.Solved && line.Seconds-line.FeatureSeconds <= c.seconds)
		}
	}
	return err
}
