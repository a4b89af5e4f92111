package learner

// A member's step is cheap beside its solver, and what it finds decides what the
// member is worth. So steps are not left to the forecast: each gets a small part
// of the job's time until it has reported.

const (
	// Steps wait for the first headStart seconds, in which trivial jobs end. Then each
	// gets stepShare of the job's time, up to stepLimit of its limit.
	headStart, stepShare, stepLimit = 0.02, 0.25, 0.04
	// A step that touches every variable makes its member so many octaves faster,
	// as far as is known beforehand; one that touches none, so many slower.
	fullChange, noChange = 4.0, 2.0
)

// findings returns what each solver's step has changed, and whether it has yet to report.
func (p *greedyPlan) findings(progress Progress) (change []float64, pending []bool) {
	change, pending = make([]float64, len(p.task.Solvers)), make([]bool, len(p.task.Solvers))
	for s, solver := range p.task.Solvers {
		pending[s] = solver.Step != "" && progress.spent(solver.Name) < stepLimit*p.task.Limit*0.99
	}
	for _, run := range progress.Runs {
		if s := p.position(run.Solver); s >= 0 && run.StepSeconds > 0 {
			change[s], pending[s] = run.Change, false
		}
	}
	return change, pending
}

// dueStep returns a slice for a pending step that has had less than its share.
func (p *greedyPlan) dueStep(progress Progress, pending []bool) (Action, bool) {
	for s, solver := range p.task.Solvers {
		if had := progress.spent(solver.Name); pending[s] && !progress.Barred[s] && had <= stepShare*(progress.spent("")-headStart) {
			return Action{Solver: solver.Name, Seconds: min(max(4*shortestSlice, had), stepLimit*p.task.Limit-had)}, true
		}
	}
	return Action{}, false
}
