package learner

// The default policy: section 3's rule, most completions per second, applied to a
// forecast and conditioned on the failures so far. The paper's proofs do not cover it.

import (
	"errors"
	"slices"

	"satfolio/learner/internal/forecast"
)

type greedy struct {
	history *forecast.History
	options Options
}

func newGreedy(options Options) (Policy, error) {
	if options.Feedback == Opaque {
		return nil, errors.New("greedy learns from runtimes, which opaque feedback hides; use policy og or og-unit with it")
	}
	return newApart(func() (*greedy, error) { return &greedy{forecast.NewHistory(options.History), options}, nil })
}

func (g *greedy) Learn(o Observation) {
	job := forecast.Job{ID: o.ID, Features: o.Features, Limit: o.Limit}
	for _, run := range o.Runs {
		job.Runs = append(job.Runs, forecast.Run{
			Solver: run.Solver, Version: run.Version, Seconds: run.Seconds, Finished: run.Finished, Failed: run.Failed,
			Incomplete: run.Incomplete, Declined: run.StepSeconds > 0 && run.Failed && run.Change == 0, StepSeconds: run.StepSeconds, Change: run.Change,
		})
	}
	g.history.Learn(job)
}

func (g *greedy) Plan(task Task) Plan {
	return &greedyPlan{basicPlan: basicPlan{task}, policy: g}
}

type greedyPlan struct {
	basicPlan
	policy   *greedy
	forecast *forecast.Forecast
	// caps are how far each solver's run may go once the limit is divided.
	caps []float64
	// change is what the steps had found when the forecast was made.
	change []float64
}

// renew lets a long job profit from those that have ended meanwhile.
func (p *greedyPlan) renew() {
	if p.forecast != nil && !p.policy.history.Outdates(p.forecast) {
		return
	}
	task := forecast.Task{Features: p.task.Features, Limit: p.task.Limit}
	for i, s := range p.task.Solvers {
		if s.Step != "" && p.change != nil {
			s.Repute += forecast.StepRepute*p.change[i] - 0.5 // a step that finds little only costs time
		}
		task.Solvers = append(task.Solvers, forecast.Solver{Name: s.Name, Version: s.Version, Incomplete: s.Incomplete, Repute: s.Repute})
	}
	p.forecast, p.caps = p.policy.history.Forecast(task), nil
}

func (p *greedyPlan) Next(progress Progress) (Choice, bool) {
	change, reported := p.findings(progress)
	if !slices.Equal(change, p.change) {
		p.change, p.forecast = change, nil
	}
	p.renew()
	pending := p.pending(progress, reported)
	ready := progress
	ready.Barred = slices.Clone(progress.Barred)
	for s := range pending {
		ready.Barred[s] = ready.Barred[s] || pending[s]
	}
	best, found := p.mostPromising(ready)
	if !found {
		return p.mostPromising(progress)
	}
	if step, due := p.dueStep(progress, pending); due {
		best.Action = step
	}
	return best, true
}

func (p *greedyPlan) mostPromising(progress Progress) (Choice, bool) {
	if !slices.Contains(progress.Barred, false) || progress.Left <= 0 {
		return Choice{}, false
	}
	reach := make([]float64, len(p.task.Solvers))
	for _, run := range progress.Runs {
		if s := p.position(run.Solver); s >= 0 {
			reach[s] = max(reach[s], run.Seconds)
		}
	}
	outlook := p.forecast.Given(reach)
	dividing := p.policy.options.Objective == Benefit && progress.spent("") >= forecast.Opening*p.task.Limit
	if dividing && p.caps == nil {
		p.caps = divide(outlook, len(reach), p.forecast.Horizons(), progress.Left)
		for s := range p.caps {
			// An unknown solver gets a turn whatever the forecast says.
			p.caps[s] = max(reach[s]+p.caps[s], p.forecast.Novelty(s)*forecast.Opening*p.task.Limit/float64(len(reach)))
		}
	}
	best, found := Choice{}, false
	if dividing {
		best, found = p.best(progress, reach, outlook, p.caps)
	}
	if !found { // also when the solvers that have time left are busy or have failed
		best, found = p.best(progress, reach, outlook, nil)
	}
	wasted := progress.spent("")
	for _, solver := range p.task.Solvers {
		wasted -= progress.age(solver.Name)
	}
	for s, solver := range p.task.Solvers {
		if solver.Seeded && !progress.Barred[s] && reach[s] > 0 {
			if seconds, rate := p.restart(s, progress, reach[s], wasted); rate > best.Rate {
				best, found = Choice{Action: Action{solver.Name, seconds, true}, Rate: rate}, true
			}
		}
	}
	return best, found
}

// best returns the run that promises the most completions per second, over any
// horizon that still fits.
func (p *greedyPlan) best(progress Progress, reach []float64, outlook *forecast.Outlook, caps []float64) (best Choice, found bool) {
	horizons := p.forecast.Horizons()
	least := max(shortestSlice, forecast.HeadStart-progress.spent(""), forecast.Pace*progress.spent(""))
	for s, solver := range p.task.Solvers {
		if progress.Barred[s] {
			continue
		}
		// After a restart, a run must first catch up with the longest one before it.
		age := progress.age(solver.Name)
		end := age + progress.Left
		if caps != nil {
			if end = min(end, caps[s]); end-reach[s] < shortestSlice {
				continue
			}
		}
		from, unfinished, cost := reach[s], 1.0, reach[s]-age
		for t := 0; ; t++ {
			if t < len(horizons) && horizons[t] <= reach[s]+least/2 {
				continue
			}
			to := end
			if t < len(horizons) {
				to = min(end, horizons[t])
			}
			still := outlook.Unfinished(s, to)
			cost += max(0, to-from) * (unfinished + still) / 2
			from, unfinished = to, still
			if rate := (1 - still) / max(cost, tolerance); !found || rate > best.Rate {
				// Going only part of the way leaves room to think again.
				seconds := min(end-age, reach[s]-age+max(reach[s], (to-reach[s])/4, least))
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
		solvers := len(p.task.Solvers)
		ages, reach := make([]float64, solvers), make([]float64, solvers)
		for _, a := range schedule {
			s, unfinished := p.position(a.Solver), 1.0
			if s >= 0 {
				if a.Restart {
					ages[s] = 0
				}
				ages[s] += a.Seconds
				unfinished = p.forecast.Given(reach).Unfinished(s, ages[s])
				reach[s] = max(reach[s], ages[s])
			}
			chances = append(chances, 1-unfinished)
		}
	}
	return chances
}
