// Package account says where a replayed policy's time goes, beside a single solver's.
//
// May import: internal/lab/aslib, internal/lab/replay
package account

import (
	"math"
	"slices"

	"satfolio/internal/lab/aslib"
	"satfolio/internal/lab/replay"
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

// Of compares traces with a reference's. An unsolved instance costs so many cutoffs.
func Of(s *aslib.Scenario, traces [][]replay.Line, reference []replay.Line, penalty float64) (a Account) {
	cost := func(l replay.Line) float64 {
		if l.Solved {
			return l.Seconds
		}
		return penalty * s.Cutoff
	}
	theirs, times, total := map[string]replay.Line{}, map[string][]float64{}, 0.0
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
