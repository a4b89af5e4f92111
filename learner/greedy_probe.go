package learner

// Priced feedback: which runs are worth making once a job is over. What matters
// is whether a solver would have been about as quick as the winner, so a probe
// goes only a little past the winner's time.

import "math"

const (
	// probeReach is a probe's length as a multiple of the best time on the job,
	// and blindReach as a part of the limit if nothing finished.
	probeReach, blindReach = 2, 0.3
	// thrift is how many such probes the budget must cover, which keeps some of
	// it for the cheap jobs to come.
	thrift = 1.5
	// greed is how much the promising solvers are preferred to the unknown ones.
	greed = 0.2
)

func (p *greedyPlan) probeCheaply(progress Progress) (best Choice, found bool) {
	horizon := math.Inf(1)
	for _, run := range progress.Runs {
		if run.Finished {
			horizon = min(horizon, probeReach*run.Seconds, p.task.Limit)
		}
	}
	if math.IsInf(horizon, 1) {
		horizon = blindReach * p.task.Limit
	}
	for s, solver := range p.task.Solvers {
		seconds := horizon - progress.age(solver.Name)
		if progress.Barred[s] || seconds < horizon/2 || seconds <= 0 || thrift*seconds > progress.Left {
			continue
		}
		if p.forecast == nil {
			p.renew() // otherwise it is the one from before the job, which shows what was unknown
		}
		if worth := math.Sqrt(p.forecast.Novelty(s)) * math.Exp2(-greed*p.forecast.Slowness(s, horizon)) / seconds; !found || worth > best.Rate {
			best, found = Choice{Action: Action{Solver: solver.Name, Seconds: seconds}, Rate: worth}, true
		}
	}
	return best, found
}
