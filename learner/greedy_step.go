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
