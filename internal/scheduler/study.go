package scheduler

import (
	"context"
	"slices"
	"time"

	"satfolio/internal/results"
	"satfolio/internal/scheduler/decide"
	"satfolio/internal/state"
	"satfolio/internal/view/brief"
	"satfolio/solvers"
)

// study is of a job that has its result, but whose plan names more runs to learn from.
// Those that are required, by the feedback model or as pairs, bid for cores like any job.
// The others are optional: they take only idle cores, within a budget. A study makes
// only one kind, so that what a pair shows does not wait for an idle core.
type study struct {
	cost             time.Duration // of the job proper
	required, paired bool
}

// mostStudies bounds the jobs that wait for an idle core, each with its formula and runs.
const mostStudies = 16

// planStudy earns a finished job's share of the budget, and returns false if its plan wants no more runs.
func (s *Scheduler) planStudy(j *job) bool {
	j.study.cost = j.runs.search.Spent()
	s.idleBudget += time.Duration(j.setup.Settings.IdleLearning * float64(j.study.cost))
	if !s.hasMoreToStudy(j) || s.stopping {
		return false
	}
	if j.task.Rehearsal == nil {
		j.study.required, j.study.paired = j.bid.step.Required, j.bid.step.Paired
	}
	return true
}

func (s *Scheduler) hasMoreToStudy(j *job) bool {
	j.runs.search.Probe(max(0, s.studyBudget(j)))
	j.bid.step = nil
	step, more := j.nextStep()
	return more && (step.Required || !j.study.required)
}

// studyBudget is the CPU time that is left for a job's optional runs.
func (s *Scheduler) studyBudget(j *job) time.Duration {
	if rehearsal := j.task.Rehearsal; rehearsal != nil {
		return rehearsal.Study + j.study.cost - j.runs.search.Spent() - time.Duration(j.bid.running)*decide.Quantum
	} else if s.setup.Settings.IdleLearning == 0 || j.checks.Proving() || s.queue.Len() > mostStudies {
		return 0 // its proofs would hold the disk, or later jobs would take its place before a core is idle
	}
	budget := s.idleBudget
	for _, t := range s.turns {
		if t.job.stage == studying {
			budget -= min(t.step.Time, decide.Quantum)
		}
	}
	return budget
}

func (j *job) isOptional() bool { return j.stage == studying && !j.study.required }

func (s *Scheduler) optionalStudies() []*job {
	return slices.DeleteFunc(slices.Clone(s.active), func(j *job) bool { return !j.isOptional() })
}

func (s *Scheduler) beginStudy(j *job) {
	j.stage, j.bid.lastServed = studying, time.Now()
	j.ctx, j.stop = context.WithCancelCause(context.Background())
	s.wakeTwins(j)
	wanted := slices.DeleteFunc(s.optionalStudies(), func(other *job) bool { return other.ctx.Err() != nil })
	if s.stopping {
		s.interrupt(j, ErrStopped)
	} else if len(wanted) > mostStudies {
		s.interrupt(wanted[0], ErrStopped)
	}
	s.settle(j)
}

// dropStudies frees the memory that optional studies hold, and reports whether there were any.
func (s *Scheduler) dropStudies() bool {
	all := s.optionalStudies()
	for _, j := range all {
		s.interrupt(j, ErrStopped)
	}
	return len(all) > 0
}

// idleWork returns the latest job whose study has a run for a core nobody wants.
func (s *Scheduler) idleWork() *job {
	for _, j := range slices.Backward(s.optionalStudies()) {
		if j.ctx.Err() == nil && s.hasMoreToStudy(j) {
			return j
		} else if j.bid.running == 0 {
			s.endStudy(j)
		}
	}
	return nil
}

// judgeStudy changes no result, but can catch a solver in a wrong answer.
func (s *Scheduler) judgeStudy(j *job, solver int, outcome solvers.Outcome) {
	if !j.study.required {
		s.idleBudget -= outcome.CPU
	}
	switch {
	case outcome.Status == solvers.Wrong:
		s.convictForModel(j, solver, outcome.Err)
	case outcome.Status == solvers.Unsatisfiable && j.result.Status == results.Sat:
		s.convict(j, solver, state.ErrHasModel)
	case outcome.Status == solvers.Satisfiable && j.result.Status == results.Unsat:
		s.refute(j, j.runs.roster[solver].Name, state.Words(&j.result, j.version))
	}
}

func (s *Scheduler) endStudy(j *job) {
	observation, file := j.observation(), j.task.Name
	spent, runs := (j.runs.search.Spent() - j.study.cost).Seconds(), j.runs.search.Slices()
	if spent > 0 && j.study.paired {
		event := s.log.Info("job_paired").Str("file", file).Float64("cpu_seconds", spent)
		brief.WithSlices(event, "slices", runs).Msgf("compared on %s: %s", file, brief.Text(runs))
	} else if spent > 0 {
		event := s.log.Info("job_studied").Str("file", file).Float64("cpu_seconds", spent).Bool("idle", !j.study.required)
		brief.WithSlices(event, "slices", runs).Msgf("learned more from %s: %s", file, brief.Text(runs))
	}
	s.finish(j, func() {
		if spent > 0 && j.task.Studied != nil {
			j.task.Studied(observation)
		}
	})
}
