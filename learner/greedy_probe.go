package learner

// Which runs are worth making once a job has its answer. What matters is whether a member
// would have been as quick as the winner, so a probe is capped just past the winner's time
// (as in ParamILS; Hutter et al., 2009). Paired probes are paid from the allowance, and others from idle time.

const (
	probeReach = 1.1 // a probe's length over the winner's
	// A pair's worth, on as much work as is past and so many limits ahead, must be this multiple of its time.
	ahead, price = 3.5, 0.3
	// unlock is the part of a member's lead that is gained when a pair admits it, or lets it lead.
	unlock = 0.2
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
	best := p.bestProbe(progress, winner, seconds, progress.Left)
	return best, best.Seconds > 0
}

// duePair keeps a job's runs within its limit.
func (p *greedyPlan) duePair(progress Progress, winner int, seconds float64) (Choice, bool) {
	if seconds < headStart || p.idling { // a trivial job shows only who starts quickest
		return Choice{}, false
	}
	best := p.bestProbe(progress, winner, seconds, min(p.pairFunds(progress), p.task.Limit-progress.spent("")))
	if best.Rate*(p.forecast.Account.Alone+ahead*p.task.Limit) < price {
		return Choice{}, false
	}
	return Choice{Action: best.Action, Rate: 1 / best.Seconds, Required: true, Paired: true}, true
}

// bestProbe returns the probe within a budget that tells most per second. It has no length if there is none.
func (p *greedyPlan) bestProbe(progress Progress, winner int, seconds, budget float64) (best Choice) {
	quickest, reach := p.quickest(), min(probeReach*seconds, p.task.Limit)
	for s, solver := range p.task.Solvers {
		age, reach := progress.age(solver.Name), reach
		if fits := age + budget; fits >= seconds/probeReach { // nearly as good
			reach = min(reach, fits)
		}
		if progress.Barred[s] || !p.idling && !p.isGeneralist(s) || !p.admitted[s] && seconds < headStart ||
			reach <= max(1.2*age, p.shortest()) || reach > age+budget {
			continue
		}
		if rate := p.worth(s, quickest, winner, seconds, age, reach); rate > best.Rate {
			best = Choice{Action: Action{Solver: solver.Name, Seconds: reach - age}, Rate: rate}
		}
	}
	return best
}

// worth is how many octaves later jobs may gain, for each second of a probe.
func (p *greedyPlan) worth(s, quickest, winner int, seconds, age, reach float64) float64 {
	incumbent, tries := p.standing.incumbent, float64(1+p.forecast.Tried(s))
	if p.task.Solvers[s].isSpecialist() {
		return unlock / 2 * p.forecast.Promise(s) / tries / reach
	}
	if winner < 0 || p.task.Solvers[winner].isSpecialist() { // so the job's difficulty is not known
		if s == incumbent {
			return unlock / tries / (reach - age)
		} else if !p.idling || quickest < 0 {
			return 0
		}
		winner = quickest
	}
	rival := quickest
	if s == rival {
		rival = winner
	}
	if rival == s {
		return 0
	}
	trial := p.forecast.Trial(s, rival, winner, seconds, age, reach)
	if s == incumbent {
		trial.Worth += p.unlocks(winner, seconds)
	} else if winner == incumbent {
		trial.Worth += p.unlocks(s, seconds)
	}
	return trial.Worth / trial.Seconds
}

// unlocks is the worth of a win over the incumbent on a job of so many seconds, beside what it
// tells. Only such wins promote a candidate, or let a member lead.
func (p *greedyPlan) unlocks(challenger int, seconds float64) float64 {
	if p.admitted[challenger] && (!p.idling || seconds < p.task.Limit/4) {
		return 0
	}
	return unlock * max(0, p.forecast.Slowness(p.standing.incumbent)-p.forecast.Slowness(challenger))
}
