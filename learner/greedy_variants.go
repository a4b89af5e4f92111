package learner

// The portfolio grows by section 3's rule too: add the candidate that gains most over what
// is there already (as Hydra does; Xu, Hoos and Leyton-Brown, 2010). The best of many tries is
// partly luck, so one set of jobs chooses a candidate and later ones must confirm it. Who is
// promoted follows from the history alone, so whoever shares that agrees.

import (
	"math"
	"slices"

	"satfolio/learner/internal/forecast"
)

const (
	mostPromoted = 3
	recentJobs   = 24  // the pairs that a promotion rests on at most
	leastLead    = 0.1 // the octaves that a candidate must gain, both times
	mostGain     = 1.0 // and the most that one job counts for, as any solver is lucky now and then
)

// Promotion is a candidate that has won its place, with the evidence.
type Promotion struct {
	Solver string
	// Chosen jobs singled it out, and Confirmed later ones bore that out.
	Chosen, Confirmed int
	// Ratio is its time over that of the best other member on the later jobs, as a geometric mean.
	Ratio float64
}

// Promotions returns the candidates that a plan may use. It is nil unless the plan is greedy's.
func Promotions(plan Plan) []Promotion {
	if p, is := plan.(*greedyPlan); is {
		p.renew()
		return p.promotions
	}
	return nil
}

// promote decides which members are in the portfolio.
func (p *greedyPlan) promote() (admitted []bool, promotions []Promotion) {
	for _, solver := range p.task.Solvers {
		admitted = append(admitted, !solver.Candidate)
	}
	for len(promotions) < mostPromoted && slices.Contains(admitted, false) {
		next, best, most := -1, Promotion{}, leastLead
		for s, solver := range p.task.Solvers {
			if admitted[s] {
				continue
			}
			if chosen, later := choose(p.forecast.Gains(s, admitted)); chosen > 0 && forecast.Mean(later, mostGain) > most {
				next, most = s, forecast.Mean(later, mostGain)
				best = Promotion{solver.Name, chosen, len(later), math.Exp2(-forecast.Mean(later, math.Inf(1)))}
			}
		}
		if next < 0 {
			break
		}
		admitted[next], promotions = true, append(promotions, best)
	}
	return admitted, promotions
}

// choose takes a candidate's gains, oldest first, and returns how many it took to choose it, or 0.
// Of the later ones only the latest count, so that one that stops paying is retired.
func choose(gains []forecast.Gain) (chosen int, later []forecast.Gain) {
	for chosen = convincing; chosen+convincing <= len(gains); chosen++ {
		if forecast.Mean(gains[max(0, chosen-recentJobs):chosen], mostGain) >= leastLead {
			return chosen, gains[max(chosen, len(gains)-recentJobs):]
		}
	}
	return 0, nil
}
