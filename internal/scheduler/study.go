package scheduler

// A job that is over may stay to be studied: its plan names more runs that
// would teach it something. Runs that the feedback model requires bid for cores
// like any job. The others take only idle cores, within a budget.

import (
	"context"
	"slices"
	"time"

	"satfolio/internal/results"
	"satfolio/portfolio"
	"satfolio/solvers"
)

// mostStudies bounds the jobs that wait for an idle core, each with its formula and runs.
const mostStudies = 16

// mayStudy earns a finished job's share of the budget, and asks its plan for a first probe.
func (e *Engine) mayStudy(j *job) bool {
	e.idleBudget += time.Duration(j.setup.Settings.IdleLearning * float64(j.search.Spent()))
	j.cost = j.search.Spent()
	step, wanted := e.nextProbe(j)
	j.required = step.Required
	return wanted && !e.stopping
}

func (e *Engine) nextProbe(j *job) (step portfolio.Step, wanted bool) {
	budget := e.idleBudget
	for _, t := range e.turns {
		if t.job.phase == studying {
			budget -= min(t.step.Time, quantum)
		}
	}
	if e.setup.Settings.IdleLearning == 0 {
		budget = 0
	}
	j.search.Probe(max(0, budget))
	j.step = nil
	return j.nextStep()
}

func (j *job) isOptional() bool { return j.phase == studying && !j.required }

func (e *Engine) beginStudy(j *job) {
	j.phase, j.lastServed = studying, time.Now()
	j.ctx, j.cancel = context.WithCancelCause(context.Background())
	e.wakeTwins(j)
	optional := slices.DeleteFunc(slices.Clone(e.active), func(other *job) bool { return !other.isOptional() || other.ctx.Err() != nil })
	if e.stopping {
		e.dropStudy(j)
	} else if len(optional) > mostStudies {
		e.dropStudy(optional[0])
	}
	e.settleStudy(j)
}

func (e *Engine) dropStudy(j *job) {
	j.cancel(ErrStopped)
	e.settleStudy(j)
}

// dropStudies frees the memory that optional studies hold, and reports whether there were any.
func (e *Engine) dropStudies() (found bool) {
	for _, j := range e.active {
		if j.isOptional() {
			found = true
			e.dropStudy(j)
		}
	}
	return found
}

// idleWork returns the latest study that has a probe for a core nobody wants.
func (e *Engine) idleWork() *job {
	for _, j := range slices.Backward(e.active) {
		if j.isOptional() && j.ctx.Err() == nil {
			if _, wanted := e.nextProbe(j); wanted {
				return j
			} else if j.running == 0 {
				e.endStudy(j)
			}
		}
	}
	return nil
}

// judgeProbe changes no result, but a probe can catch a solver in a wrong answer.
func (e *Engine) judgeProbe(j *job, solver int, outcome solvers.Outcome) {
	if !j.required {
		e.idleBudget -= outcome.CPU
	}
	switch {
	case outcome.Status == solvers.Wrong:
		e.convict(j, solver, outcome.Err)
	case outcome.Status == solvers.Unsatisfiable && j.result.Status == results.Sat:
		e.convict(j, solver, ErrHasModel)
	case outcome.Status == solvers.Satisfiable && j.result.Status == results.Unsat:
		e.convictClaimants(j, solver)
	}
}

func (e *Engine) settleStudy(j *job) {
	if j.phase != studying || j.running > 0 {
		return
	}
	if j.ctx.Err() == nil {
		if _, wanted := e.nextProbe(j); wanted {
			return
		}
	}
	e.endStudy(j)
}

func (e *Engine) endStudy(j *job) {
	j.phase = reporting
	observation, spent := j.observation(), (j.search.Spent() - j.cost).Seconds()
	if spent > 0 {
		e.log.Info("job_studied").Str("file", j.Name).Float64("cpu_seconds", spent).Bool("idle", !j.required).Interface("slices", j.search.Slices()).
			Msgf("learned more from %s: %s", j.Name, Brief(j.search.Slices()))
	}
	go func() {
		e.free(j)
		if spent > 0 && j.Studied != nil {
			j.Studied(observation)
		}
		e.post(func() { e.release(j) })
	}()
}

// Busy reports whether any job is queued or in progress, or still owes
// feedback that the policy requires.
func (e *Engine) Busy() (busy bool) {
	e.call(func() {
		busy = e.queue.length > 0 || slices.ContainsFunc(e.active, func(j *job) bool { return !j.isOptional() })
	})
	return busy
}
