package forecast

import (
	"cmp"
	"slices"
)

// Gain is by how many octaves a member was quicker than others on one job.
type Gain struct{ octaves, weight float64 }

// Mean is the weighted mean of some gains, none of which counts for more than so many octaves.
func Mean(gains []Gain, most float64) float64 {
	var sum evidence
	for _, gain := range gains {
		sum.add(within(most, gain.octaves), gain.weight)
	}
	return sum.mean(0, 0)
}

// Gains compares a member with the best of some rivals, on each job where that can be told, oldest
// first. Where the best has not run, the next stands in for it.
func (f *Forecast) Gains(solver int, rivals []bool) (gains []Gain) {
	if f.arms[solver] == nil {
		return nil
	}
	var ranked []int
	for s, is := range rivals {
		if is && !f.task.Solvers[s].Specialist {
			ranked = append(ranked, s)
		}
	}
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(f.Slowness(a), f.Slowness(b)) })
	if len(ranked) > 0 && f.heads[ranked[0]] != ranked[0] { // a mode's lead over its solver is only guessed at
		ranked = ranked[:1]
	}
	for _, job := range f.jobs {
		own := job.outcomeOf(f.arms[solver])
		for i := 0; own != nil && i < len(ranked); i++ {
			other := job.outcomeOf(f.arms[ranked[i]])
			if other == nil || !own.isKnownBeside(other) || !other.isKnownBeside(own) {
				continue
			}
			gain := other.time - own.time - (f.Slowness(ranked[i]) - f.Slowness(ranked[0]))
			if !own.finished {
				gain -= f.Spread(solver, ranked[i])
			} else if !other.finished {
				gain += f.Spread(solver, ranked[i])
			}
			gains = append(gains, Gain{gain, f.weightOf(f.timeOf(job))})
			break
		}
	}
	return gains
}

// isKnownBeside is false for a run that was cut before another finished.
func (o *outcome) isKnownBeside(other *outcome) bool {
	return o.finished || other.finished && o.time > other.time
}
