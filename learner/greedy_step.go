package learner

// A member's step is cheap beside its solver, and what it finds decides what the
// member is worth. So steps are not left to the forecast: each gets a small part
// of the job's time until it has reported.

import "satfolio/learner/internal/forecast"

// findings returns what each solver's step has changed, and whether it has reported.
func (p *greedyPlan) findings(progress Progress) (change []float64, reported []bool) {
	change, reported = make([]float64, len(p.task.Solvers)), make([]bool, len(p.task.Solvers))
	for _, run := range progress.Runs {
		if s := p.position(run.Solver); s >= 0 && run.StepSeconds > 0 {
			change[s], reported[s] = run.Change, true
		}
	}
	return change, reported
}

// allowance is the time that a step has left to report in. It shrinks where its member seldom wins.
func (p *greedyPlan) allowance(progress Progress, s int) float64 {
	return forecast.SideShare*p.forecast.Promise(s)*p.task.Limit - progress.spent(p.task.Solvers[s].Name)
}

// pending marks the steps that are still waited for.
func (p *greedyPlan) pending(progress Progress, reported []bool) []bool {
	pending := make([]bool, len(reported))
	for s, solver := range p.task.Solvers {
		pending[s] = solver.Step != "" && !reported[s] && p.allowance(progress, s) > shortestSlice
	}
	return pending
}

// dueStep returns a slice for the pending step that is furthest behind its share.
func (p *greedyPlan) dueStep(progress Progress, pending []bool) (action Action, due bool) {
	most := shortestSlice
	for s, solver := range p.task.Solvers {
		had := progress.spent(solver.Name)
		owed := 2*forecast.SideShare*p.forecast.Promise(s)*(progress.spent("")-forecast.HeadStart) - had
		if pending[s] && !progress.Barred[s] && owed > most {
			action, due, most = Action{Solver: solver.Name, Seconds: min(max(forecast.HeadStart, 2*had), p.allowance(progress, s))}, true, owed
		}
	}
	return action, due
}

// previewStep ends a previewed run's step where it typically ends, and returns how much of a slice
// is used until then. The member drops out unless the step tends to change much.
func (p *greedyPlan) previewStep(run *Run, slice float64) float64 {
	s := p.position(run.Solver)
	if p.task.Solvers[s].Step == "" || run.StepSeconds > 0 {
		return slice
	}
	seconds, change := p.forecast.Step(s)
	if run.Seconds+slice < seconds {
		return slice
	}
	if run.StepSeconds, run.Failed = seconds, change < 0.5; !run.Failed {
		run.Change = change
	}
	return max(seconds-run.Seconds, shortestSlice)
}
