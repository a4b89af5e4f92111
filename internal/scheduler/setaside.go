package scheduler

import (
	"errors"
	"fmt"
	"slices"

	"satfolio/internal/prepare"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/trust"
	"satfolio/solvers"
)

func (s *Scheduler) isSetAside(member *solvers.Solver) bool {
	return trust.IsSetAside(s.distrusted, member)
}

// word is that of a member whose run has ended.
func (r *runs) word(solver int) state.Word {
	word := trust.WordOf(r.roster[solver])
	if r.roster[solver].Step != nil && r.crew.Idle(r.roster[solver], r.task.Proving && r.proves(r.roster[solver])) {
		word.Version += state.StepIdle
	}
	return word
}

// SetDistrusted replaces the list of what is set aside.
func (s *Scheduler) SetDistrusted(all []state.Distrust) {
	s.post(func() { s.setAside(all) })
}

// refute convicts all who said UNSAT, in this job or an earlier one, of a formula
// that the finder has a model for.
func (s *Scheduler) refute(r *runs, finder string, claims []state.Word) {
	refutation := fmt.Errorf("it claimed UNSATISFIABLE, but %s found a model", finder)
	for _, claim := range claims {
		r.failures[slices.Index(Names(r.roster), claim.Solver)] = solvers.Outcome{Status: solvers.Wrong, Err: refutation}
	}
	if known := r.known; known != nil && known.Status == results.Unsat {
		for _, word := range state.Words(&known.Result, known.Version) {
			if at := slices.Index(Names(r.roster), word.Solver); word.Version == "" && at >= 0 {
				word = trust.WordOf(r.roster[at])
			}
			claims = append(claims, word)
		}
	}
	s.distrust(r.Name, refutation, claims...)
}

// convict deals with a member whose claim or proof on this job is false.
func (s *Scheduler) convict(r *runs, solver int, why error) {
	r.failures[solver] = solvers.Outcome{Status: solvers.Wrong, Err: why}
	s.distrust(r.Name, why, r.word(solver))
}

// convictForModel deals with a false model, which shows which part of a member is at fault.
func (s *Scheduler) convictForModel(r *runs, solver int, outcome solvers.Outcome) {
	member := r.roster[solver]
	if member.Step != nil && !errors.As(outcome.Err, new(prepare.StepError)) {
		r.failures[solver] = outcome
		s.distrust(r.Name, outcome.Err, trust.WordOf(member.Base))
		return
	}
	if s.convict(r, solver, outcome.Err); member.Step != nil {
		for _, step := range state.Blame(s.distrusted, reason(r.Name, outcome.Err), trust.WordOf(member.Step)) {
			trust.Record(s.knowledge, step, s.log)
			s.setAside(append(s.distrusted, step))
		}
	}
}

func reason(file string, why error) string { return fmt.Sprintf("on %s %v", file, why) }

func (s *Scheduler) distrust(file string, why error, words ...state.Word) {
	if liars := trust.Denounce(s.knowledge, s.distrusted, reason(file, why), file, s.log, words...); len(liars) > 0 {
		s.setAside(append(s.distrusted, liars...))
	}
}

// setAside takes what a list holds out of every job, along with what it has claimed there.
func (s *Scheduler) setAside(all []state.Distrust) {
	s.distrusted = slices.Clip(all) // others may hold it too
	for r := range s.allRuns {
		for solver, member := range r.roster {
			if !s.isSetAside(member) {
				continue
			}
			r.search.Retire(solver)
			if _, failed := r.failures[solver]; !failed {
				r.failures[solver] = solvers.Outcome{Status: solvers.Wrong, Err: errors.New("it was set aside for a wrong answer")}
			}
			if c, is := r.stage.(*checking); is {
				c.drop(solver)
			}
			r.step = nil
			// Not at once: the caller may be halfway through judging this very job.
			s.unsettled = append(s.unsettled, r.job)
		}
	}
}
