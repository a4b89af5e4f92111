package scheduler

// A conviction only adds to the scheduler's list. Each job heeds that when it is next
// settled, so nothing changes under a caller that is halfway through judging.

import (
	"errors"
	"fmt"
	"slices"

	"satfolio/internal/prepare"
	"satfolio/internal/state"
	"satfolio/internal/trust"
	"satfolio/solvers"
)

// SetDistrusted replaces the list of what is set aside.
func (s *Scheduler) SetDistrusted(all []state.Distrust) {
	s.post(func() { s.distrusted, s.distrustIsNew = slices.Clip(all), true }) // others may hold it too
}

func (s *Scheduler) setAside(entries ...state.Distrust) {
	s.distrusted, s.distrustIsNew = append(s.distrusted, entries...), s.distrustIsNew || len(entries) > 0
}

// retireSetAside takes the members that are on the list out of a job.
func (s *Scheduler) retireSetAside(j *job) {
	for solver, member := range j.runs.roster {
		if !trust.IsSetAside(s.distrusted, member) {
			continue
		}
		j.runs.search.Retire(solver)
		j.bid.step = nil
		if _, failed := j.runs.failures[solver]; !failed {
			j.runs.failures[solver] = wrong(errors.New("it was set aside for a wrong answer"))
		}
	}
}

func wrong(why error) solvers.Outcome { return solvers.Outcome{Status: solvers.Wrong, Err: why} }

// refute convicts all who said UNSAT, in this job or an earlier one, of a formula
// that the finder has a model for.
func (s *Scheduler) refute(j *job, finder string, claims []state.Word) {
	refutation := fmt.Errorf("it claimed UNSATISFIABLE, but %s found a model", finder)
	for _, claim := range claims {
		j.runs.failures[j.runs.position(claim.Solver)] = wrong(refutation)
	}
	for _, word := range trust.Refuted(j.known) {
		if at := j.runs.position(word.Solver); word.Version == "" && at >= 0 {
			word = trust.WordOf(j.runs.roster[at])
		}
		claims = append(claims, word)
	}
	s.denounce(j, refutation, claims...)
}

// convict deals with a member whose claim or proof on this job is false.
func (s *Scheduler) convict(j *job, solver int, why error) {
	j.runs.failures[solver] = wrong(why)
	s.denounce(j, why, j.word(solver))
}

// convictForModel deals with a false model, which shows which part of a member is at fault.
func (s *Scheduler) convictForModel(j *job, solver int, why error) {
	switch member := j.runs.roster[solver]; {
	case member.Step == nil:
		s.convict(j, solver, why)
	case errors.As(why, new(prepare.StepError)):
		s.convict(j, solver, why)
		for _, step := range state.Blame(s.distrusted, j.reason(why), trust.WordOf(member.Step)) {
			trust.Record(s.knowledge, step, s.log)
			s.setAside(step)
		}
	default:
		j.runs.failures[solver] = wrong(why)
		s.denounce(j, why, trust.WordOf(member.Base))
	}
}

func (j *job) reason(why error) string { return fmt.Sprintf("on %s %v", j.task.Name, why) }

func (s *Scheduler) denounce(j *job, why error, words ...state.Word) {
	s.setAside(trust.Denounce(s.knowledge, s.distrusted, j.reason(why), j.task.Name, s.log, words...)...)
}
