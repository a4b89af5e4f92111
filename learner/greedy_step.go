package learner

// What a member's step finds on the job in hand decides what the member is worth.

import "cmp"

const (
	unknownPromise = 0.2 // for a specialist that comes without one
	changeWorth    = 15  // what a step that touches every variable adds to the odds of its member
)

// promiseOf is a specialist's chance before any history, once its step has touched such a share of the variables.
func promiseOf(s Solver, change float64) float64 {
	promise := cmp.Or(s.Promise, unknownPromise)
	raised := promise * (1 + changeWorth*change)
	return raised / (raised + 1 - promise)
}

// heedSteps drops the forecast if a step has changed the formula since.
func (p *greedyPlan) heedSteps(progress Progress) {
	for _, run := range progress.Runs {
		if run.Change > 0 {
			if s := p.position(run.Solver); s >= 0 && p.change[s] != run.Change {
				p.change[s], p.forecast = run.Change, nil
			}
		}
	}
}

// withStep adds to a choice what its member's step is expected to do.
func (p *greedyPlan) withStep(choice Choice) Choice {
	if s := p.position(choice.Solver); s >= 0 && p.task.Solvers[s].Step != "" {
		choice.step.seconds, choice.step.change = p.forecast.Step(s)
	}
	return choice
}
