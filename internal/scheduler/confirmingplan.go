package scheduler

import "satfolio/learner"

// confirmingPlan finds a proof or a second opinion even where the policy would run no other solver.
type confirmingPlan struct {
	learner.Plan
	task       learner.Task
	mayConfirm []bool // by solver, once there is a claim
}

func (p *confirmingPlan) Next(progress learner.Progress) (learner.Choice, bool) {
	if p.mayConfirm == nil {
		return p.Plan.Next(progress)
	}
	for i, may := range p.mayConfirm {
		progress.Barred[i] = progress.Barred[i] || !may
	}
	if choice, ok := p.Plan.Next(progress); ok {
		return choice, true
	}
	for i, solver := range p.task.Solvers { // untried variants would share out the limit among near twins
		progress.Barred[i] = progress.Barred[i] || solver.Candidate
	}
	return evenPlan(p.task).Next(progress)
}

func evenPlan(task learner.Task) learner.Plan {
	even, _ := learner.New("parallel", learner.Options{})
	return even.Plan(task)
}
