package forecast

// What the history says of one member, or of two.

import "math"

// Slowness is how many times slower than the rest a member is on the jobs that take most of the time, as a power of two.
func (f *Forecast) Slowness(solver int) float64 {
	return f.general.members[solver].slowness.at(f.aim())
}

// Hard is the time of a job that is harder than most, and at most a quarter of the limit.
func (f *Forecast) Hard() float64 { return min(math.Exp2(f.usual+f.deviation), f.task.Limit/4) }

// Spread is how far the gap between two members' times varies from job to job, in octaves.
func (f *Forecast) Spread(a, b int) float64 {
	return normal{variance: f.general.members[a].noise + f.general.members[b].noise}.spread()
}

// Promise is the chance that a specialist has the trick for this job. For other members it is 1.
func (f *Forecast) Promise(solver int) float64 { return f.promise[solver] }

// Tried is on how many of the neighbours a member has run.
func (f *Forecast) Tried(solver int) int {
	if f.tried == nil {
		f.tried = make([]int, len(f.arms))
		for _, r := range f.near {
			for _, o := range r.outcomes {
				if s := f.positions[o.arm.number]; s >= 0 {
					f.tried[s]++
				}
			}
		}
	}
	return f.tried[solver]
}

// Useless is true if a member could not have finished any of so many like jobs that got an answer.
func (f *Forecast) Useless(solver, jobs int) bool {
	for _, r := range f.near {
		if o := r.outcomeOf(f.arms[solver]); r.solved && (o == nil || !o.failed) {
			return false
		} else if r.solved && jobs == 1 {
			return true
		} else if r.solved {
			jobs--
		}
	}
	return false
}

// Finished is how many remembered jobs a member has finished.
func (f *Forecast) Finished(solver int) int {
	if f.arms[solver] == nil {
		return 0
	}
	return f.arms[solver].finishes
}

// Duel is how a member has fared against a rival.
type Duel struct {
	// LongestWin is the most seconds that it has taken on a job that the rival did not finish sooner, or 0.
	LongestWin float64
	// HardLead is its wins less its losses on the hard jobs that show which of them is quicker.
	HardLead int
}

// Duels returns each member's against one rival. A job is hard if its winner took so many seconds.
func (f *Forecast) Duels(rival int, hard float64) []Duel {
	duels, least := make([]Duel, len(f.arms)), octaves(hard)
	for _, job := range f.jobs {
		other := job.outcomeOf(f.arms[rival])
		for i := range job.outcomes {
			own := &job.outcomes[i]
			switch s := f.positions[own.arm.number]; {
			case s < 0 || s == rival:
			case other != nil && other.finished && own.time >= other.time:
				if own.time > other.time && other.time >= least {
					duels[s].HardLead--
				}
			case own.finished:
				duels[s].LongestWin = max(duels[s].LongestWin, math.Exp2(own.time))
				if other != nil && other.time > own.time && own.time >= least {
					duels[s].HardLead++
				}
			}
		}
	}
	return duels
}

// Costs estimates the seconds that a member would have cost on a job, which it was cut on
// after so many and a winner finished. Past the limit that is twice the limit.
func (f *Forecast) Costs(solver int, cut float64, winner int, seconds float64) (cost float64) {
	time := normal{octaves(seconds) + trick, trickSpread * trickSpread}
	if !f.task.Solvers[winner].Specialist {
		time = f.local.beside(solver, winner, octaves(seconds))
	}
	// The mean over some quantiles. The median would hide most of what a winner saves.
	const quantiles = 6
	outlastsCut := logistic((time.mean - octaves(cut)) / time.spread())
	for i := range quantiles {
		later := max(outlastsCut*(float64(i)+0.5)/quantiles, 1e-12)
		needs := max(cut, math.Exp2(time.mean+time.spread()*math.Log((1-later)/later)))
		if needs > f.task.Limit {
			needs = 2 * f.task.Limit
		}
		cost += needs / quantiles
	}
	return cost
}

// Step is the time that a member's step typically takes on jobs like this one, and the share of variables that it touches.
func (f *Forecast) Step(solver int) (seconds, change float64) {
	var took, changed evidence
	for _, r := range f.near {
		if o := r.outcomeOf(f.arms[solver]); o != nil && o.stepSeconds > 0 {
			took.add(octaves(o.stepSeconds), r.weight)
			changed.add(o.change, r.weight)
		}
	}
	return math.Exp2(took.mean(octaves(0.03), f.unknownWeight)), changed.mean(0, f.unknownWeight)
}
