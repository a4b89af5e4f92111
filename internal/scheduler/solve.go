package scheduler

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"satfolio/internal/results"
	"satfolio/internal/scheduler/decide"
	"satfolio/internal/state"
	"satfolio/internal/view/brief"
	"satfolio/learner"
	"satfolio/solvers"
)

// solving is the stage in which solvers take turns, until one answers.
type solving struct{ *runs }

var errAnswered = errors.New("answered")

func (s *Scheduler) solve(j *job, known *state.Answer) {
	r := s.newRuns(j, known)
	j.stage, r.lastServed = solving{r}, time.Now()
	if err := r.nameProofs(); err != nil {
		j.stop(err)
	}
	decisions := jobDecisions
	if s.queue.length > flood {
		decisions = 1
	}
	own := learner.Preview(r.plan.Plan, r.task, decisions)
	brief.LogStart(s.log, j.Name, "", j.formula.Variables, j.formula.Clauses, own)
	if j.Started != nil {
		j.Started(j.formula, own)
	}
	s.makeWay()
	s.settle(j)
}

func (r solving) cancel(s *Scheduler, cause error) {
	r.stop(cause)
	s.settle(r.job)
}

func (r solving) judge(s *Scheduler, t *turn, outcome solvers.Outcome) {
	switch solver := t.step.Solver; outcome.Status {
	case solvers.Suspended:
	case solvers.Prepared, solvers.Redundant:
		if outcome.Status == solvers.Redundant {
			r.dropped = append(r.dropped, solver)
		}
		if outcome.Refuted {
			r.takeClaim(s, solver, byStep)
		}
	case solvers.Satisfiable:
		r.takeModel(s, solver, outcome)
	case solvers.Unsatisfiable:
		r.takeClaim(s, solver, bySolver)
	case solvers.Wrong:
		s.convictForModel(r.runs, solver, outcome)
	default:
		r.fail(s, solver, outcome)
	}
}

func (r solving) fail(s *Scheduler, solver int, outcome solvers.Outcome) {
	if _, again := r.failures[solver]; !again && outcome.Status != solvers.GaveUp {
		name := r.roster[solver].Name
		s.log.Warn("run_failed").Str("file", r.Name).Str("solver", name).Err(outcome.Err).Msgf("%s failed on %s: %v", name, r.Name, outcome.Err)
	}
	r.failures[solver] = outcome
}

// takeModel takes a checked model, which outweighs every claim to the contrary.
func (r solving) takeModel(s *Scheduler, solver int, outcome solvers.Outcome) {
	if r.result.Status == results.Sat {
		return
	}
	var claims []state.Word
	if c, is := r.stage.(*checking); is {
		claims = c.words()
	}
	r.result.Model = outcome.Model
	r.result.ForgetFiles()
	r.result.Verify(results.ByModel, "")
	r.answer(results.Sat, solver)
	s.refute(r.runs, r.roster[solver].Name, claims)
}

func (r solving) takeClaim(s *Scheduler, solver int, by source) {
	hasModel := r.result.Status == results.Sat || r.known != nil && r.known.Status == results.Sat
	switch decide.Unsat(decide.Evidence{HasModel: hasModel, SetAside: s.isSetAside(r.roster[solver])}) {
	case decide.Refuted:
		s.convict(r.runs, solver, state.ErrHasModel)
	case decide.Ignored:
		r.failures[solver] = solvers.Outcome{Status: solvers.Wrong, Err: errors.New("it was set aside while it ran")}
	case decide.Claim:
		s.claim(r, solver, by)
	}
}

func (r solving) answer(status results.Status, solver int) {
	r.result.Status, r.result.Solver, r.version = status, r.roster[solver].Name, r.word(solver).Version
	r.stop(errAnswered)
}

func (r solving) hasMore(*Scheduler) bool {
	_, more := r.nextStep()
	return more
}

// lacksResult is false also for a job that was cancelled, which gets none here.
func (r solving) lacksResult() bool {
	cause := context.Cause(r.ctx)
	return r.result.Status == "" && (cause == nil || errors.Is(cause, errDeadline))
}

func (r solving) end(s *Scheduler) {
	r.result.CheckSeconds = r.checking.Length()
	r.result.CPUSeconds, r.result.Slices = r.search.Spent().Seconds()+r.result.CheckSeconds, append(r.search.Slices(), r.checking...)
	s.owed = s.owed.Ended(r.hadCoreByAge, r.search.Spent())
	unanswered := r.lacksResult()
	if unanswered {
		r.result.Status, r.result.Error = r.whyUnanswered()
	}
	for solver := range r.members {
		if failure, failed := r.failures[solver]; failed && r.result.Status.Answered() && failure.Status != solvers.GaveUp {
			r.warn("%s: %v", r.roster[solver].Name, failure.Err)
		}
	}
	if r.checks.Require && (r.result.IsUnproved() || unanswered && r.saidUnsat != nil) {
		r.result.Withhold(r.saidUnsat.Name)
	}
	s.report(r.job, r.runs)
}

func (r solving) whyUnanswered() (results.Status, string) {
	if len(r.roster) == 0 {
		return results.Error, "every solver was set aside for a wrong answer; see `satfolio solvers`"
	}
	var causes []string
	ending := decide.Ending{Deadline: r.ctx.Err() != nil, OutOfTime: r.terms.Timeout-r.search.Spent() < time.Millisecond}
	for i, solver := range r.members {
		failure, failed := r.failures[i]
		if failed {
			causes = append(causes, fmt.Sprintf("%s: %v", solver.Name, failure.Err))
		}
		ending.OutOfMemory = ending.OutOfMemory || failure.Status == solvers.OutOfMemory
		ending.GaveUp = ending.GaveUp || failure.Status == solvers.GaveUp
		ending.CompleteLeft = ending.CompleteLeft || !failed && !solver.Incomplete && !slices.Contains(r.dropped, i)
	}
	switch {
	case ending.Deadline:
		causes = slices.Insert(causes, 0, r.missedDeadline())
	case ending.OutOfTime:
		causes = slices.Insert(causes, 0, fmt.Sprintf("no answer within %v of CPU time", r.terms.Timeout))
	case len(causes) == 0:
		causes = []string{"the policy has no solver left to run"}
	}
	return decide.Unanswered(ending), strings.Join(causes, "; ")
}
