package prepare

import "satfolio/solvers"

// Unchanged reports whether a member's step, which must be over, has left the formula as it was.
func (c *Crew) Unchanged(member *solvers.Solver, proving bool) bool {
	c.mutex.Lock()
	step := c.steps[stepKey{member.Step.Name, proving}]
	c.mutex.Unlock()
	return step != nil && step.formula == c.formula
}
