package scheduler

import (
	"context"
	"errors"
	"slices"
	"time"

	"satfolio/internal/results"
	"satfolio/internal/scheduler/decide"
	"satfolio/internal/state"
	"satfolio/internal/view/brief"
	"satfolio/solvers"
)

// studying is the stage of a job that has its result, but whose plan names more runs to
// learn from. Those that are required, by the feedback model or as pairs, bid for cores like
// any job. The others are optional: they take only idle cores, within a budget. A study makes
// only one kind, so that what a pair shows does not wait for an idle core.
type studying struct {
	*runs
	cost             time.Duration // of the job proper
	required, paired bool
}

// mostStudies bounds the jobs that wait for an idle core, each with its formula and runs.
const mostStudies = 16

// planStudy earns a finished job's share of the budget, and returns nil if its plan wants no more runs.
func (s *Scheduler) planStudy(r *runs) *studying {
	st := &studying{runs: r, cost: r.search.Spent()}
	s.idleBudget += time.Duration(r.setup.Settings.IdleLearning * float64(st.cost))
	if !st.hasMore(s) || s.stopping {
		return nil
	}
	if r.Rehearsal == nil {
		st.required, st.paired = st.step.Required, st.step.Paired
	}
	return st
}

func (st *studying) hasMore(s *Scheduler) bool {
	budget := s.idleBudget
	for _, t := range s.turns {
		if in[*studying](t.job) {
			budget -= min(t.step.Time, decide.Quantum)
		}
	}
	if st.Rehearsal != nil {
		budget = st.Rehearsal.Study + st.cost - st.search.Spent() - time.Duration(st.running)*decide.Quantum
	} else if s.setup.Settings.IdleLearning == 0 || st.task.Proving || s.queue.length > mostStudies {
		// Its proofs would hold the disk, or later jobs would take its place before a core is idle.
		budget = 0
	}
	st.search.Probe(max(0, budget))
	st.step = nil
	step, more := st.stepOf(st.search)
	return more && (step.Required || !st.required)
}

func (j *job) isOptional() bool {
	st, is := j.stage.(*studying)
	return is && !st.required
}

func (s *Scheduler) optionalStudies() (all []*studying) {
	for _, j := range s.active {
		if j.isOptional() {
			all = append(all, j.stage.(*studying))
		}
	}
	return all
}

func (st *studying) begin(s *Scheduler) {
	st.stage, st.lastServed = st, time.Now()
	st.ctx, st.stop = context.WithCancelCause(context.Background())
	s.wakeTwins(st.job)
	wanted := slices.DeleteFunc(s.optionalStudies(), func(other *studying) bool { return other.ctx.Err() != nil })
	if s.stopping {
		st.cancel(s, ErrStopped)
	} else if len(wanted) > mostStudies {
		wanted[0].cancel(s, ErrStopped)
	}
	s.settle(st.job)
}

// cancel heeds only the scheduler itself: to its owner, the job is over.
func (st *studying) cancel(s *Scheduler, cause error) {
	if errors.Is(cause, ErrStopped) {
		st.stop(cause)
		s.settle(st.job)
	}
}

// dropStudies frees the memory that optional studies hold, and reports whether there were any.
func (s *Scheduler) dropStudies() bool {
	all := s.optionalStudies()
	for _, st := range all {
		st.cancel(s, ErrStopped)
	}
	return len(all) > 0
}

// idleWork returns the latest study that has a run for a core nobody wants.
func (s *Scheduler) idleWork() *studying {
	for _, st := range slices.Backward(s.optionalStudies()) {
		if st.ctx.Err() == nil && st.hasMore(s) {
			return st
		} else if st.running == 0 {
			st.end(s)
		}
	}
	return nil
}

// judge changes no result, but can catch a solver in a wrong answer.
func (st *studying) judge(s *Scheduler, t *turn, outcome solvers.Outcome) {
	if !st.required {
		s.idleBudget -= outcome.CPU
	}
	switch solver := t.step.Solver; {
	case outcome.Status == solvers.Wrong:
		s.convictForModel(st.runs, solver, outcome)
	case outcome.Status == solvers.Unsatisfiable && st.result.Status == results.Sat:
		s.convict(st.runs, solver, state.ErrHasModel)
	case outcome.Status == solvers.Satisfiable && st.result.Status == results.Unsat:
		s.refute(st.runs, st.roster[solver].Name, state.Words(&st.result, st.version))
	}
}

func (st *studying) end(s *Scheduler) {
	observation, spent := st.observation(), (st.search.Spent() - st.cost).Seconds()
	if runs := st.search.Slices(); spent > 0 && st.paired {
		event := s.log.Info("job_paired").Str("file", st.Name).Float64("cpu_seconds", spent)
		brief.WithSlices(event, "slices", runs).Msgf("compared on %s: %s", st.Name, brief.Text(runs))
	} else if spent > 0 {
		event := s.log.Info("job_studied").Str("file", st.Name).Float64("cpu_seconds", spent).Bool("idle", !st.required)
		brief.WithSlices(event, "slices", runs).Msgf("learned more from %s: %s", st.Name, brief.Text(runs))
	}
	s.finish(st.job, st.runs, func() {
		if spent > 0 && st.Studied != nil {
			st.Studied(observation)
		}
	})
}
