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
	"satfolio/internal/trust"
	"satfolio/internal/view/brief"
	"satfolio/learner"
	"satfolio/solvers"
)

var errAnswered = errors.New("answered")

// solve has solvers take turns, until one answers.
func (s *Scheduler) solve(j *job, features []float64) {
	j.stage, j.runs, j.bid.lastServed = solving, s.newRuns(j, features), time.Now()
	if err := j.nameProofs(); err != nil {
		j.stop(err)
	}
	decisions := jobDecisions
	if s.queue.Len() > flood {
		decisions = 1
	}
	own := learner.Preview(j.runs.plan, j.runs.task, decisions)
	brief.LogStart(s.log, j.task.Name, "", j.formula.Variables, j.formula.Clauses, own)
	if j.task.Started != nil {
		j.task.Started(j.formula, own)
	}
	s.makeWay()
	s.settle(j)
}

// judgeRun notes what a solver's turn has brought. What follows from that is left to settle.
func (s *Scheduler) judgeRun(j *job, solver int, outcome solvers.Outcome) {
	switch outcome.Status {
	case solvers.Suspended:
	case solvers.Prepared, solvers.Redundant:
		if outcome.Status == solvers.Redundant {
			j.runs.dropped = append(j.runs.dropped, solver)
		}
		if outcome.Refuted {
			s.takeUnsat(j, solver, byStep)
		}
	case solvers.Satisfiable:
		s.takeModel(j, solver, outcome)
	case solvers.Unsatisfiable:
		s.takeUnsat(j, solver, bySolver)
	case solvers.Wrong:
		s.convictForModel(j, solver, outcome.Err)
	default:
		s.fail(j, solver, outcome)
	}
}

func (s *Scheduler) fail(j *job, solver int, outcome solvers.Outcome) {
	if _, again := j.runs.failures[solver]; !again && outcome.Status != solvers.GaveUp {
		name, file := j.runs.roster[solver].Name, j.task.Name
		s.log.Warn("run_failed").Str("file", file).Str("solver", name).Err(outcome.Err).Msgf("%s failed on %s: %v", name, file, outcome.Err)
	}
	j.runs.failures[solver] = outcome
}

// takeModel takes a checked model, which outweighs every claim to the contrary.
func (s *Scheduler) takeModel(j *job, solver int, outcome solvers.Outcome) {
	if j.result.Status == results.Sat {
		return
	}
	j.result.Model = outcome.Model
	j.result.ForgetFiles()
	j.result.Verify(results.ByModel, "")
	j.answer(results.Sat, solver)
	s.refute(j, j.result.Solver, j.claimWords())
}

func (s *Scheduler) takeUnsat(j *job, solver int, by source) {
	hasModel := j.result.Status == results.Sat || j.known != nil && j.known.Status == results.Sat
	switch decide.Unsat(decide.Evidence{HasModel: hasModel, SetAside: trust.IsSetAside(s.distrusted, j.runs.roster[solver])}) {
	case decide.Refuted:
		s.convict(j, solver, state.ErrHasModel)
	case decide.Ignored:
		j.runs.failures[solver] = wrong(errors.New("it was set aside while it ran"))
	case decide.Claim:
		s.claim(j, solver, by)
	}
}

func (j *job) answer(status results.Status, solver int) {
	j.result.Status, j.result.Solver, j.version = status, j.runs.roster[solver].Name, j.word(solver).Version
	j.stop(errAnswered)
}

// lacksResult is false also for a job that was cancelled, which gets none here.
func (j *job) lacksResult() bool {
	cause := context.Cause(j.ctx)
	return j.result.Status == "" && (cause == nil || errors.Is(cause, errDeadline))
}

// endSolving asks the store once more before it reports UNSAT, for a model that another job has found meanwhile.
func (s *Scheduler) endSolving(j *job) {
	if s.closeClaims(j); j.result.Status != results.Unsat {
		s.conclude(j)
		return
	}
	j.stage = reporting
	go func() {
		known := LookUp(s.knowledge, j.formula, s.log)
		s.post(func() {
			if known != nil && known.Status == results.Sat {
				j.version = known.Version
				j.result.ForgetFiles()
				adopt(known, &j.result)
				s.refute(j, known.Solver, j.claimWords())
				s.retireSetAside(j)
			}
			s.conclude(j)
		})
	}()
}

// conclude completes the result of a job that solvers have worked on.
func (s *Scheduler) conclude(j *job) {
	r, result := j.runs, &j.result
	result.CheckSeconds = j.claims.checkerSlices.Length()
	result.CPUSeconds, result.Slices = r.search.Spent().Seconds()+result.CheckSeconds, append(r.search.Slices(), j.claims.checkerSlices...)
	s.owed = s.owed.Ended(j.bid.hadCoreByAge, r.search.Spent())
	unanswered := j.lacksResult()
	if unanswered {
		result.Status, result.Error = j.whyUnanswered()
	}
	for i, member := range r.members {
		if failure, failed := r.failures[i]; failed && result.Status.Answered() && failure.Status != solvers.GaveUp {
			j.warn("%s: %v", member.Name, failure.Err)
		}
	}
	if j.checks.Require && (result.IsUnproved() || unanswered && j.claims.latest != nil) {
		result.Withhold(j.claims.latest.Name)
	}
	s.report(j)
}

func (j *job) whyUnanswered() (results.Status, string) {
	r := j.runs
	if len(r.roster) == 0 {
		return results.Error, "every solver was set aside for a wrong answer; see `satfolio solvers`"
	}
	var causes []string
	ending := decide.Ending{Deadline: j.ctx.Err() != nil, OutOfTime: j.terms.Timeout-r.search.Spent() < time.Millisecond}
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
		causes = slices.Insert(causes, 0, j.missedDeadline())
	case ending.OutOfTime:
		causes = slices.Insert(causes, 0, fmt.Sprintf("no answer within %v of CPU time", j.terms.Timeout))
	case len(causes) == 0:
		causes = []string{"the policy has no solver left to run"}
	}
	return decide.Unanswered(ending), strings.Join(causes, "; ")
}
