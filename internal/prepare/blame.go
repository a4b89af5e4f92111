package prepare

// What a member's run shows of which of its parts is at fault.

import "satfolio/solvers"

// StepError is that of a model which fits the step's formula, but not the user's.
type StepError struct{ error }

func (e StepError) Unwrap() error { return e.error }

// Idle reports whether a member's step, which must be over, has neither changed the formula nor refuted it.
func (c *Crew) Idle(member *solvers.Solver, proving bool) bool {
	c.mutex.Lock()
	step := c.steps[stepKey{member.Step.Name, proving}]
	c.mutex.Unlock()
	return step != nil && step.end.Status == solvers.Prepared && step.rewritten == nil && !step.end.Refuted
}
