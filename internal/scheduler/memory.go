package scheduler

// Memory is counted as the clean copies plus what each run held when it was
// last suspended, which is at most one quantum ago unless memory is plentiful.

import (
	"slices"

	"satfolio/internal/scheduler/decide"
)

type heldRun struct {
	*runs
	solver int
	bytes  int64
}

func (s *Scheduler) heldRuns(visit func(heldRun) bool) {
	for r := range s.allRuns {
		for solver := range r.roster {
			if bytes, held := r.search.Memory(solver); held && !visit(heldRun{r, solver, bytes}) {
				return
			}
		}
	}
}

func (s *Scheduler) usedMemory() int64 { return s.formulaBytes.Load() + s.runMemory() }

func (s *Scheduler) runMemory() (total int64) {
	for run := range s.heldRuns {
		total += run.bytes
	}
	return total
}

// memoryToRegain is what the next step will need if its run was evicted. Waiting
// for that much keeps two large jobs from evicting each other in turn.
func (r *runs) memoryToRegain() int64 {
	if r.step != nil {
		if bytes, held := r.stage.(working).work().Memory(r.step.Solver); !held {
			return bytes
		}
	}
	return 0
}

// relieveMemory ends suspended runs until the rest fit.
func (s *Scheduler) relieveMemory() {
	for s.usedMemory() > s.setup.Memory && !s.dropStudies() {
		held := slices.Collect(s.heldRuns)
		candidates := make([]decide.Run, len(held))
		for i, run := range held {
			isRunning := slices.ContainsFunc(s.turns, func(t *turn) bool { return t.work == run.search && t.step.Solver == run.solver })
			candidates[i] = decide.Run{Bytes: run.bytes, Promise: run.terms.Priority * run.search.Prospect(run.solver), Running: isRunning}
		}
		at := decide.Evict(candidates)
		if at < 0 {
			return
		}
		victim := held[at]
		victim.search.Evict(victim.solver)
		name := victim.roster[victim.solver].Name
		s.log.Warn("run_evicted").Str("file", victim.Name).Str("solver", name).Int64("bytes", victim.bytes).
			Msgf("memory is short: ended the suspended run of %s on %s to free %d MiB", name, victim.Name, victim.bytes>>20)
	}
}
