package learner

// The incumbent is the member that the others are measured against. What wins on easy
// jobs may lose on hard ones, so a quick winner only goes first, for about as long as it
// has been seen to win. To lead in the incumbent's place takes wins on hard jobs.

import (
	"math"
	"slices"
)

const (
	winReach   = 3  // how long a quick winner may go on, as a multiple of its longest win
	convincing = 3  // the lead in jobs that settles a question
	earnedJobs = 15 // the answers that earn the place, where no solver had it at first
)

// standing is what the history has granted to each member.
type standing struct {
	// incumbent is -1 while that place is still to be earned.
	incumbent int
	// guarded is true if the others are held to the allowance.
	guarded bool
	// evidence is how long each member may run beside the lead. It is infinite for one that may lead.
	evidence []float64
}

func (s Solver) isSpecialist() bool { return s.Incomplete || s.Step != "" }

func (p *greedyPlan) isGeneralist(s int) bool {
	return p.admitted[s] && !p.task.Solvers[s].isSpecialist()
}

func (p *greedyPlan) mayLead(s int) bool {
	return p.isGeneralist(s) && math.IsInf(p.standing.evidence[s], 1)
}

func (p *greedyPlan) newStanding() standing {
	members, limit := len(p.task.Solvers), p.task.Limit
	st := standing{incumbent: p.favourite, guarded: true, evidence: slices.Repeat([]float64{math.Inf(1)}, members)}
	if st.incumbent < 0 {
		// Nobody relies on an earned incumbent, so it is not guarded where it often fails.
		st.incumbent = p.earner()
		if st.guarded = st.incumbent >= 0 && p.forecast.Stuck < 0.2; !st.guarded {
			return st
		}
	}
	for s, duel := range p.forecast.Duels(st.incumbent, limit/4) {
		if s != st.incumbent && duel.HardLead < convincing {
			if st.evidence[s] = min(winReach*duel.LongestWin, limit); p.change[s] > 0 {
				st.evidence[s] = max(st.evidence[s], p.forecast.Promise(s)*limit)
			}
		}
	}
	return st
}

// favourite is the member that the user would have picked, or -1 if none stands out.
func (t Task) favourite() int {
	best, tied := -1, false
	for s, solver := range t.Solvers {
		switch {
		case solver.isSpecialist() || solver.Candidate:
		case best < 0 || solver.Repute > t.Solvers[best].Repute:
			best, tied = s, false
		case solver.Repute == t.Solvers[best].Repute:
			tied = true
		}
	}
	if tied {
		return -1
	}
	return best
}

// earner is the member that has answered most, until another beats it on hard jobs. It may be -1.
func (p *greedyPlan) earner() int {
	holder := p.position(p.policy.incumbent)
	record, most := p.forecast.Finished, earnedJobs-1
	if holder >= 0 {
		duels := p.forecast.Duels(holder, p.forecast.Hard())
		record, most = func(s int) int { return duels[s].HardLead }, convincing-1
	}
	for s := range p.task.Solvers {
		if p.isGeneralist(s) && record(s) > most {
			holder, most = s, record(s)
		}
	}
	return holder
}

// quickest is the member that the pairs rank first, or -1.
func (p *greedyPlan) quickest() int {
	best := -1
	for s := range p.task.Solvers {
		if p.isGeneralist(s) && (best < 0 || p.forecast.Slowness(s) < p.forecast.Slowness(best)) {
			best = s
		}
	}
	return best
}
