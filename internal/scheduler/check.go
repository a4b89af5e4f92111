package scheduler

import (
	"errors"
	"os"
	"time"

	"satfolio/internal/results"
	"satfolio/internal/scheduler/decide"
	"satfolio/learner"
	"satfolio/portfolio"
	"satfolio/solvers"
)

// checkerFactor is the checker's limit as a multiple of the job's: checking a
// proof often takes longer than finding it.
const checkerFactor = 5

// checking is the stage of a job that a solver has called unsatisfiable. The
// proof checker, if there is one, gets its turns; then other solvers may confirm.
type checking struct {
	solving
	claimant int
	checker  *portfolio.Job // while it runs
	proven   bool
	// unchecked says why the checker gave no verdict.
	unchecked error
	second    string // the solver that has confirmed the claim
}

func (s *Scheduler) check(r solving, claimant int) {
	c := &checking{solving: r, claimant: claimant}
	if proof := r.proofs[claimant]; proof != "" {
		if _, err := os.Stat(proof); err != nil {
			r.failures[claimant] = solvers.Outcome{Status: solvers.Failed, Err: errors.New("it claimed UNSATISFIABLE but wrote no proof")}
			return
		}
		c.prepareChecker(s.launcher)
	}
	r.stage = c
	for _, member := range r.roster {
		r.plan.mayConfirm = append(r.plan.mayConfirm, canConfirm(member, r.roster[claimant]))
	}
	c.acceptIfBacked()
}

func (c *checking) prepareChecker(launcher *solvers.Launcher) {
	checker, terms := c.setup.checker, c.terms
	if checker == nil {
		return
	}
	terms.Timeout = max(checkerFactor*terms.Timeout, 10*time.Second)
	task := TaskFor([]*solvers.Solver{checker}, terms, nil, 0)
	c.checker = portfolio.NewJob(task, evenPlan(task), func(int, int) (portfolio.Run, error) {
		return launcher.Start(checker, c.formula, c.runOptions(c.claimant))
	})
}

func (c *checking) work() *portfolio.Job {
	if c.checker != nil {
		return c.checker
	}
	return c.search
}

func (c *checking) judge(s *Scheduler, t *turn, outcome solvers.Outcome) {
	if t.work == c.search {
		c.solving.judge(s, t, outcome)
		return
	} else if outcome.Status == solvers.Suspended {
		return
	}
	switch c.checker = nil; {
	case outcome.Status == solvers.Unsatisfiable:
		c.proven = true
	case outcome.Status == solvers.Wrong:
		c.withdraw()
		s.convict(c.runs, c.claimant, outcome.Err)
		return
	case s.isSetAside(c.roster[c.claimant]):
		c.withdraw()
		return
	default:
		c.unchecked = outcome.Err
	}
	c.acceptIfBacked()
}

func (c *checking) withdraw() { c.stage, c.plan.mayConfirm = c.solving, nil }

func canConfirm(member, claimant *solvers.Solver) bool {
	sharesStep := member.Step != nil && claimant.Step != nil && member.Step.Name == claimant.Step.Name
	return !member.Incomplete && !sharesStep && plain(member).Name != plain(claimant).Name
}

func (c *checking) confirm(solver int) {
	if c.backing().WantsSecond {
		c.second = c.roster[solver].Name
	}
	c.acceptIfBacked()
}

func (c *checking) backing() decide.Backing {
	return decide.Backing{WantsSecond: c.setup.Settings.CheckUnsat == "second", HasSecond: c.second != "", CheckerRuns: c.checker != nil, Proven: c.proven}
}

func (c *checking) acceptIfBacked() {
	if c.result.Status == "" && c.backing().Complete() {
		c.accept()
	}
}

// accept also takes a claim whose checks ran out of time or solvers.
func (c *checking) accept() {
	backing := c.backing()
	if how := backing.Verification(); how != "" {
		c.result.Verify(how, c.second)
	}
	if backing.WantsSecond && !backing.HasSecond {
		c.warn("no second solver confirmed UNSAT within the limit")
	}
	if backing.CheckerRuns {
		c.unchecked = errors.New("the checker ran out of time")
	}
	if c.unchecked != nil {
		c.warn("the proof was not checked: %v", c.unchecked)
	}
	c.result.ProofFile = c.proofs[c.claimant]
	c.answer(results.Unsat, c.claimant)
}

func (c *checking) end(s *Scheduler) {
	if c.lacksResult() {
		c.accept()
	}
	if c.checker != nil {
		c.checker.Close()
	}
	c.solving.end(s)
}

// confirmingPlan finds a second opinion even where the policy would run no other solver.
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
	return evenPlan(p.task).Next(progress)
}

func evenPlan(task learner.Task) learner.Plan {
	even, _ := learner.New("parallel", learner.Options{})
	return even.Plan(task)
}
