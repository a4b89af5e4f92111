package scheduler

import (
	"math"

	"satfolio/portfolio"
)

// Memory is counted as the clean copies plus what each run held when it was
// last suspended, which is at most one quantum ago unless memory is plentiful.

func (e *Engine) usedMemory() int64 { return e.formulaBytes.Load() + e.runMemory() }

func (e *Engine) runMemory() (total int64) {
	e.eachRun(func(_ *job, _ int, bytes int64) { total += bytes })
	return total
}

func (e *Engine) eachRun(visit func(j *job, solver int, bytes int64)) {
	for _, j := range e.active {
		if j.phase != solving && j.phase != studying {
			continue
		}
		for solver := range j.roster {
			if bytes, held := j.search.Memory(solver); held {
				visit(j, solver, bytes)
			}
		}
	}
}

// hasRoomFor leaves half of the memory for the runs of admitted jobs to grow
// into, and lets jobs that lost a run have it back first.
func (e *Engine) hasRoomFor(j *job) bool {
	for _, other := range e.active {
		if other.phase == solving && other.step != nil && other.memoryToRegain(*other.step) > 0 {
			return false
		}
	}
	return len(e.active) == 0 || e.usedMemory()+j.needs <= e.setup.Memory/2
}

// memoryToRegain is what a step will need if its run was evicted. Waiting for
// that much keeps two large jobs from evicting each other in turn.
func (j *job) memoryToRegain(step portfolio.Step) int64 {
	if bytes, held := j.work().Memory(step.Solver); !held {
		return bytes
	}
	return 0
}

// relieveMemory ends suspended runs, the least promising first, until the rest fit.
func (e *Engine) relieveMemory() {
	for e.usedMemory() > e.setup.Memory && !e.dropStudies() {
		var victim *job
		var victimSolver int
		var victimBytes int64
		least := math.Inf(1)
		e.eachRun(func(j *job, solver int, bytes int64) {
			// Per byte, since ending a small run frees little.
			if promise := j.terms.Priority * j.search.Prospect(solver) / float64(bytes); bytes > 0 && promise < least && !e.isRunning(j, solver) {
				victim, victimSolver, victimBytes, least = j, solver, bytes, promise
			}
		})
		if victim == nil {
			return
		}
		victim.search.Evict(victimSolver)
		name := victim.roster[victimSolver].Name
		e.log.Warn("run_evicted").Str("file", victim.Name).Str("solver", name).Int64("bytes", victimBytes).
			Msgf("memory is short: ended the suspended run of %s on %s to free %d MiB", name, victim.Name, victimBytes>>20)
	}
}

func (e *Engine) isRunning(j *job, solver int) bool {
	for _, t := range e.turns {
		if t.job == j && t.step.Solver == solver {
			return true
		}
	}
	return false
}
