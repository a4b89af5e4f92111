package replay

// Where a policy's time goes beside a single solver's, and whether its chances come true.

import (
	"context"
	"math"
	"slices"

	"satfolio/internal/lab/aslib"
	"satfolio/learner"
)

// Account splits the difference between a policy's penalised time and a reference's.
// Each part is a share of the reference's total, so they sum to the ratio of the two, less 1.
type Account struct {
	// On the jobs that both solve: the time for features and for members that did
	// not win, and how much longer the winner took than the reference.
	Losers, Winner float64
	// Of the answers that only the reference has: where the member that was given most
	// would have finished with the whole limit, and where it would not.
	Split, Wrong float64
	// Gained is for the answers that only the policy has.
	Gained float64
}

// Ratio is the policy's penalised time over the reference's.
func (a Account) Ratio() float64 { return 1 + a.Losers + a.Winner + a.Split + a.Wrong + a.Gained }

// AccountOf compares traces with a reference's. An unsolved instance costs so many cutoffs.
func AccountOf(s *aslib.Scenario, traces [][]Line, reference []Line, penalty float64) (a Account) {
	cost := func(l Line) float64 {
		if l.Solved {
			return l.Seconds
		}
		return penalty * s.Cutoff
	}
	theirs, times, total := map[string]Line{}, map[string][]float64{}, 0.0
	for _, line := range reference {
		theirs[line.Instance], total = line, total+cost(line)*float64(len(traces))
	}
	for _, instance := range s.Instances {
		times[instance.Name] = instance.Times
	}
	for _, line := range slices.Concat(traces...) {
		other, given := theirs[line.Instance], make([]float64, len(s.Solvers))
		for _, slice := range line.Slices {
			given[slices.Index(s.Solvers, slice.Solver)] += slice.Seconds
		}
		switch excess := (cost(line) - cost(other)) / total; {
		case line.Solved && other.Solved:
			losers := (line.Seconds - given[slices.Index(s.Solvers, line.Slices[len(line.Slices)-1-line.PairedSlices].Solver)]) / total
			a.Losers, a.Winner = a.Losers+losers, a.Winner+excess-losers
		case line.Solved:
			a.Gained += excess
		case math.IsInf(times[line.Instance][slices.Index(given, slices.Max(given))], 1):
			a.Wrong += excess
		default:
			a.Split += excess
		}
	}
	return a
}

// Calibration sorts the chances that were given into fifths, from 0 to 1.
type Calibration [5]struct{ Count, Given, Finished float64 }

func (c *Calibration) add(chance float64, finished bool) {
	bin := &c[min(int(chance*float64(len(c))), len(c)-1)]
	if bin.Count, bin.Given = bin.Count+1, bin.Given+chance; finished {
		bin.Finished++
	}
}

// Calibrate replays greedy once. Before each job it asks the job's own schedule and the general
// one for the chance of an answer within 1/64, 1/8 and all of the limit, and adds how the job went.
func Calibrate(ctx context.Context, s *aslib.Scenario, seed uint64, own, general *Calibration) error {
	type claim struct {
		into            *Calibration
		seconds, chance float64
	}
	var claims [][]claim
	ask := func(task learner.Task, plan func(learner.Task) learner.Plan) {
		var made []claim
		for _, into := range []*Calibration{own, general} {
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
	trace, err := Pass(ctx, s, Options{Policy: "greedy", Seed: seed, before: ask})
	for i, line := range trace {
		for _, c := range claims[i] {
			c.into.add(c.chance, line.Solved && line.Seconds-line.FeatureSeconds <= c.seconds)
		}
	}
	return err
}
