package scheduler

import (
	"errors"
	"fmt"
	"slices"

	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/learner"
	"satfolio/solvers"
)

var (
	errAnswered = errors.New("answered")
	// ErrHasModel is the charge against a solver whose UNSAT a known model refutes.
	ErrHasModel = errors.New("it claimed UNSATISFIABLE for a formula that has a model")
)

// claim is an UNSAT answer that is still to be checked.
type claim struct {
	solver int
	second string // the solver that has confirmed it
	proven bool   // by the checker
	// unchecked says why the checker gave no verdict.
	unchecked error
}

// judge decides what a run's outcome means for its job.
func (e *Engine) judge(j *job, solver int, outcome solvers.Outcome) {
	switch name := j.roster[solver].Name; outcome.Status {
	case solvers.Suspended:
	case solvers.Satisfiable:
		e.judgeModel(j, solver, outcome)
	case solvers.Unsatisfiable:
		e.judgeClaim(j, solver)
	case solvers.Wrong:
		e.convict(j, solver, outcome.Err)
	default:
		if _, again := j.failures[solver]; !again && outcome.Status != solvers.GaveUp {
			e.log.Warn("run_failed").Str("file", j.Name).Str("solver", name).Err(outcome.Err).Msgf("%s failed on %s: %v", name, j.Name, outcome.Err)
		}
		j.failures[solver] = outcome
	}
}

// judgeModel takes a checked model, which outweighs every claim to the contrary.
func (e *Engine) judgeModel(j *job, solver int, outcome solvers.Outcome) {
	if j.result.Status == results.Sat {
		return
	}
	e.convictClaimants(j, solver)
	j.result.Model, j.result.ProofFile = outcome.Model, ""
	j.result.Verify(results.ByModel, "")
	j.answer(results.Sat, solver)
}

// convictClaimants deals with all who said UNSAT, now or earlier, of a formula
// that this solver has found a model for.
func (e *Engine) convictClaimants(j *job, solver int) {
	refutation := fmt.Errorf("it claimed UNSATISFIABLE, but %s found a model", j.roster[solver].Name)
	var names []string
	if j.claim != nil {
		names = append(names, j.roster[j.claim.solver].Name, j.claim.second)
	}
	if known := j.known; known != nil && known.Status == results.Unsat {
		e.distrust(solverID{known.Solver, known.Version}, j, refutation)
		names = append(names, known.ConfirmedBy)
	}
	for claimant, s := range j.roster {
		if slices.Contains(names, s.Name) {
			e.convict(j, claimant, refutation)
		}
	}
}

func (j *job) answer(status results.Status, solver int) {
	j.result.Status, j.result.Solver, j.version = status, j.roster[solver].Name, j.roster[solver].Version
	j.cancel(errAnswered)
}

func (e *Engine) judgeClaim(j *job, solver int) {
	switch {
	case j.result.Status == results.Sat || j.known != nil && j.known.Status == results.Sat:
		e.convict(j, solver, ErrHasModel)
		return
	case e.distrusted[idOf(j.roster[solver])]:
		j.failures[solver] = solvers.Outcome{Status: solvers.Wrong, Err: errors.New("it was set aside while it ran")}
		return
	case j.claim == nil:
		j.claim = &claim{solver: solver}
		e.startCheck(j)
	case j.setup.Settings.CheckUnsat == "second":
		j.claim.second = j.roster[solver].Name
	}
	j.acceptIfChecked()
}

func (j *job) acceptIfChecked() {
	if j.claim != nil && j.result.Status == "" && j.check == nil && (j.setup.Settings.CheckUnsat != "second" || j.claim.second != "") {
		j.accept()
	}
}

func (j *job) accept() {
	switch c := j.claim; {
	case c.proven:
		j.result.Verify(results.ByProof, c.second)
	case c.second != "":
		j.result.Verify(results.BySecond, c.second)
	}
	if j.claim.unchecked != nil {
		j.warn("the proof was not checked: %v", j.claim.unchecked)
	}
	j.result.ProofFile = j.proofs[j.claim.solver]
	j.answer(results.Unsat, j.claim.solver)
}

// acceptUnconfirmed reports a claim whose checks ran out of time or solvers.
func (j *job) acceptUnconfirmed() {
	if j.check != nil {
		j.claim.unchecked = errors.New("the checker ran out of time")
	}
	if j.setup.Settings.CheckUnsat == "second" && j.claim.second == "" {
		j.warn("no second solver confirmed UNSAT within the limit")
	}
	j.accept()
}

// confirmingPlan finds a second opinion even where the policy would run no other solver.
type confirmingPlan struct {
	learner.Plan
	job  *job
	task learner.Task
}

func (p confirmingPlan) Next(progress learner.Progress) (learner.Choice, bool) {
	if p.job.claim == nil {
		return p.Plan.Next(progress)
	}
	for i, solver := range p.task.Solvers {
		progress.Barred[i] = progress.Barred[i] || solver.Incomplete // it could never confirm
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

func idOf(s *solvers.Solver) solverID { return solverID{s.Name, s.Version} }

func (e *Engine) trusted(roster []*solvers.Solver) []*solvers.Solver {
	return slices.DeleteFunc(roster, func(s *solvers.Solver) bool { return e.distrusted[idOf(s)] })
}

// convict deals with a solver that was caught in a wrong answer on this job.
func (e *Engine) convict(j *job, solver int, why error) {
	j.failures[solver] = solvers.Outcome{Status: solvers.Wrong, Err: why}
	e.distrust(idOf(j.roster[solver]), j, why)
}

func (e *Engine) distrust(id solverID, j *job, why error) {
	if e.distrusted[id] {
		return
	}
	Denounce(e.knowledge, state.Distrust{Solver: id.name, Version: id.version, Reason: fmt.Sprintf("on %s %v", j.Name, why)}, j.Name, e.log)
	e.setAside(id)
}

// setAside takes a solver out of every job, along with what it has claimed there.
func (e *Engine) setAside(id solverID) {
	e.distrusted[id] = true
	for _, j := range e.active {
		solver := slices.IndexFunc(j.roster, func(s *solvers.Solver) bool { return idOf(s) == id })
		if j.phase != solving && j.phase != studying || solver < 0 {
			continue
		}
		j.search.Retire(solver)
		if _, failed := j.failures[solver]; !failed {
			j.failures[solver] = solvers.Outcome{Status: solvers.Wrong, Err: errors.New("it was set aside for a wrong answer")}
		}
		if j.claim != nil && j.claim.solver == solver && j.check == nil {
			j.claim = nil
		}
		j.step = nil
		// Not at once: the caller may be halfway through judging this very job.
		e.later = append(e.later, j)
	}
}
