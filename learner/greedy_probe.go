package learner

// Which runs are worth making once a job has its answer. What matters is whether a member
// would have been as quick as the winner, so a probe is capped just past the winner's time
// (as in ParamILS; Hutter et al., 2009). Paired probes are paid from the allowance, and others from idle time.

import "math"

const (
	probeReach = 1.15 // a probe's length over the winner's
	// A member's slowness may be off by so many spreads, over the root of its pairs. Idle time can afford long shots.
	pairedDoubt, idleDoubt = 0.8, 2.4
	// leastWorth is what the first pairs must be worth. Later ones need less, as the stream has shown that it is long.
	leastWorth = 0.035
	// patience has the allowance saved up for a hard job, unless a pair on this one is nearly as good.
	patience = 0.95
)

func (p *greedyPlan) Probe(progress Progress) (Choice, bool) {
	if p.policy.options.Feedback == Full {
		return p.probeEvery(progress)
	}
	if p.forecast == nil {
		p.renew() // otherwise it is the one from before the job, whose account lacks it
	}
	winner, seconds := p.winner(progress)
	if pair, due := p.duePair(progress, winner, seconds); due {
		return pair, true
	} else if progress.Left <= 0 {
		return Choice{}, false
	}
	if winner < 0 {
		seconds = p.task.Limit / 2
	}
	p.idling = true
	p.renew()
	best := p.bestProbe(progress, winner, seconds)
	return best, best.Seconds > 0 && best.Seconds <= progress.Left
}

// duePair keeps a job's runs within its limit.
func (p *greedyPlan) duePair(progress Progress, winner int, seconds float64) (Choice, bool) {
	if seconds < headStart || p.idling { // a trivial job shows only who starts quickest
		return Choice{}, false
	}
	best := p.bestProbe(progress, winner, seconds)
	best.Seconds = min(best.Seconds, p.task.Limit-progress.spent(""))
	if best.Seconds < seconds/8 || best.Seconds > p.pairFunds(progress) || best.Rate < leastWorth/(1+float64(p.policy.history.Len())/50) {
		return Choice{}, false
	}
	known := p.forecast.Known(p.forecast.Hard())
	for s := range p.task.Solvers {
		if p.isGeneralist(s) && best.Rate < patience*p.worth(s, p.standing.incumbent, known[s]) {
			return Choice{}, false
		}
	}
	return Choice{Action: best.Action, Rate: 1 / best.Seconds, Required: true, Paired: true}, true
}

// bestProbe returns the probe that tells most, with its worth as the rate. It has no length if there is none.
func (p *greedyPlan) bestProbe(progress Progress, winner int, seconds float64) (best Choice) {
	known := p.forecast.Known(seconds)
	for s, solver := range p.task.Solvers {
		age := progress.age(solver.Name)
		if progress.Barred[s] || age >= seconds || !p.idling && !p.isGeneralist(s) || !p.admitted[s] && seconds < headStart {
			continue
		}
		var worth float64
		switch {
		case s == p.standing.incumbent && (winner < 0 || seconds > p.standing.longestWin[winner]):
			worth = 1 // only this pair can let the winner go first for longer
		case solver.isSpecialist():
			worth = p.forecast.Promise(s) / float64(1+p.forecast.Tried(s)) / 4
		default:
			worth = p.worth(s, winner, known[s])
		}
		if best.Seconds == 0 || worth > best.Rate {
			best = Choice{Action: Action{Solver: solver.Name, Seconds: min(probeReach*seconds, p.task.Limit) - age}, Rate: worth}
		}
	}
	return best
}

// worth is about how many octaves later jobs may gain by one more pair for a member that has had so
// many. Its rival is the quickest member. The quickest has to show itself against the one that goes first.
func (p *greedyPlan) worth(s, first int, pairs float64) float64 {
	rival := p.quickest()
	if s == rival {
		rival = first
	}
	if rival < 0 || rival == s || p.task.Solvers[rival].isSpecialist() {
		return 0
	}
	// This is the mean of the gain where it is positive, by a logistic stand-in for the normal curve.
	scale := pairedDoubt * p.forecast.Spread(s, rival) / math.Sqrt(1+pairs) / 1.7
	if p.idling {
		scale *= idleDoubt / pairedDoubt
	}
	lead := p.forecast.Slowness(rival) - p.forecast.Slowness(s)
	return (max(lead, 0) + scale*math.Log1p(math.Exp(-math.Abs(lead)/scale))) / math.Sqrt(1+pairs)
}
