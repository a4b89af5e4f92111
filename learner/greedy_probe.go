package learner

// Priced feedback: which runs are worth making once a job is over. What matters
// is whether a solver would have been about as quick as the winner, so a probe
// goes only a little past the winner's time.

import (
	"math"

	"satfolio/learner/internal/forecast"
)

func (p *greedyPlan) probeCheaply(progress Progress) (best Choice, found bool) {
	horizon := math.Inf(1)
	for _, run := range progress.Runs {
		if run.Finished {
			horizon = min(horizon, forecast.ProbeReach*run.Seconds, p.task.Limit)
		}
	}
	if math.IsInf(horizon, 1) {
		horizon = p.task.Limit / forecast.ProbeReach
	}
	for s, solver := range p.task.Solvers {
		seconds := horizon - progress.age(solver.Name)
		if progress.Barred[s] || seconds < horizon/2 || seconds <= 0 || seconds > progress.Left {
			continue
		}
		if p.forecast == nil {
			p.renew() // otherwise it is the one from before the job, which shows what was unknown
		}
		if worth := math.Sqrt(p.forecast.Novelty(s)*math.Exp2(-p.forecast.Slowness(s))) / seconds; !found || worth > best.Rate {
			best, found = Choice{Action: Action{Solver: solver.Name, Seconds: seconds}, Rate: worth}, true
		}
	}
	return best, found
}
