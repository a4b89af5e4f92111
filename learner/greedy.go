package learner

// The default policy: the paper's rule, most completions per second, applied to
// a forecast from the history and conditioned on the failures so far.

import "slices"

const (
	// firstTurn is the part of the limit that is kept for unknown solvers.
	firstTurn = 0.06
	// opening is the part of the limit in which the rule runs free of the division,
	// which cares only whether a job is solved and not how soon.
	opening = 0.03
	// pace is the least slice as a part of the time spent, which bounds the number of switches.
	pace = 0.015
)

type greedy struct {
	history
	options Options
}

func newGreedy(options Options) *greedy {
	return &greedy{history{size: options.History, byID: map[string]*pastJob{}}, options}
}

// ready puts off the tables until they are needed: New also serves to check names.
func (g *greedy) ready() *greedy {
	if g.residuals == nil {
		g.residuals = newResiduals()
	}
	return g
}

func (g *greedy) Learn(o Observation) {
	if len(o.Runs) > 0 {
		g.ready().add(o)
	}
}

func (g *greedy) Plan(task Task) Plan {
	return &greedyPlan{basicPlan: basicPlan{task}, policy: g.ready()}
}

type greedyPlan struct {
	basicPlan
	policy   *greedy
	forecast *forecast
	renewAt  int
	// caps are how far each solver's run may go once the limit is divided.
	caps []float64
}

// renew lets a long job profit from those that have ended meanwhile.
func (p *greedyPlan) renew() {
	if p.forecast == nil || p.policy.learned >= p.renewAt {
		p.forecast, p.caps = p.policy.forecast(p.task), nil
		p.renewAt = p.policy.learned + 1 + min(len(p.policy.jobs)/8, 32)
	}
}

func (p *greedyPlan) Next(progress Progress) (Choice, bool) {
	if !slices.Contains(progress.Barred, false) || progress.Left <= 0 {
		return Choice{}, false
	}
	p.renew()
	reach := make([]float64, len(p.task.Solvers))
	for _, run := range progress.Runs {
		if s := p.position(run.Solver); s >= 0 {
			reach[s] = max(reach[s], run.Seconds)
		}
	}
	dividing := p.policy.options.Objective == Benefit && progress.spent("") >= opening*p.task.Limit
	if dividing && p.caps == nil {
		p.caps = p.forecast.divide(reach, progress.Left)
		for s, e := range p.forecast.solvers {
			// An unknown solver gets a turn whatever the forecast says.
			p.caps[s] = max(reach[s]+p.caps[s], e.novelty*firstTurn*p.task.Limit/float64(len(reach)))
		}
	}
	weights := p.forecast.given(reach)
	best, found := Choice{}, false
	if dividing {
		best, found = p.best(progress, reach, weights, p.caps)
	}
	if !found { // also when the solvers that have time left are busy or have failed
		best, found = p.best(progress, reach, weights, nil)
	}
	wasted := progress.spent("")
	for _, solver := range p.task.Solvers {
		wasted -= progress.age(solver.Name)
	}
	for s, solver := range p.task.Solvers {
		if solver.Seeded && !progress.Barred[s] && reach[s] > 0 {
			if seconds, rate := p.forecast.restart(s, runsOf(progress.Runs, solver.Name), progress.Left, wasted); rate > best.Rate {
				best, found = Choice{Action: Action{solver.Name, seconds, true}, Rate: rate}, true
			}
		}
	}
	return best, found
}

// best returns the run that promises the most completions per second, over any
// horizon that still fits.
func (p *greedyPlan) best(progress Progress, reach []float64, weights []float32, caps []float64) (best Choice, found bool) {
	f := p.forecast
	least := max(min(f.times[0], p.task.Limit/256), pace*progress.spent(""))
	alive, scratch := make([]float32, len(weights)), make([]float32, len(weights))
	for s, solver := range p.task.Solvers {
		if progress.Barred[s] {
			continue
		}
		// After a restart, a run must first catch up with the longest one before it.
		age := progress.age(solver.Name)
		end := age + progress.Left
		if caps != nil {
			if end = min(end, caps[s]); end-reach[s] < max(shortestSlice, reach[s]/8)/4 {
				continue
			}
		}
		for c, chance := range f.outlasts(s, reach[s], scratch) {
			alive[c] = weights[c] / chance
		}
		from, unfinished, cost := reach[s], 1.0, reach[s]-age
		for t := 0; ; t++ {
			if t < len(f.times) && f.times[t] <= 1.1*reach[s] {
				continue
			}
			to, row := end, scratch
			if t < len(f.times) && f.times[t] < end {
				to, row = f.times[t], f.row(s, t)
			} else {
				f.outlasts(s, max(end, reach[s]), scratch)
			}
			still := min(1, float64(dot(alive, row)))
			cost += max(0, to-from) * (unfinished + still) / 2
			from, unfinished = to, still
			if rate := (1 - still) / max(cost, tolerance); !found || rate > best.Rate {
				// Going only part of the way leaves room to think again.
				seconds := min(end-age, reach[s]-age+max(shortestSlice, reach[s], (to-reach[s])/4, least))
				best, found = Choice{Action: Action{Solver: solver.Name, Seconds: seconds}, Rate: rate}, true
			}
			if to == end {
				break
			}
		}
	}
	return best, found
}

func (p *greedyPlan) Probe(progress Progress) (Choice, bool) {
	if p.policy.options.Feedback == Full {
		return p.probeEvery(progress)
	}
	return p.probeCheaply(progress)
}

// Chances returns, for each action of a schedule, the chance that it finishes the
// job if those before it did not. It is nil unless the plan is greedy's, and
// leaves out the luck of restarts.
func Chances(plan Plan, schedule Schedule) (chances []float64) {
	if p, is := plan.(*greedyPlan); is {
		p.renew()
		f, solvers := p.forecast, len(p.task.Solvers)
		ages, reach := make([]float64, solvers), make([]float64, solvers)
		before, after := make([]float32, len(f.weights)), make([]float32, len(f.weights))
		for _, a := range schedule {
			s, unfinished := p.position(a.Solver), 1.0
			if s >= 0 {
				if a.Restart {
					ages[s] = 0
				}
				weights := f.given(reach)
				f.outlasts(s, reach[s], before)
				ages[s] += a.Seconds
				reach[s] = max(reach[s], ages[s])
				for c, chance := range f.outlasts(s, reach[s], after) {
					after[c] = chance / before[c]
				}
				unfinished = min(1, float64(dot(weights, after)))
			}
			chances = append(chances, 1-unfinished)
		}
	}
	return chances
}
