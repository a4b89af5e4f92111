package scheduler

// Memory is counted as the clean copies plus what each run held when it was
// last suspended, which is at most one quantum ago unless memory is plentiful.

import (
	"slices"

	"satfolio/internal/scheduler/decide"
	"satfolio/portfolio"
)

// heldRun is a solver's process, or a checker's.
type heldRun struct {
	job    *job
	work   *portfolio.Job
	solver int
	name   string
	bytes  int64
}

func (s *Scheduler) heldRuns(visit func(heldRun) bool) {
	holds := func(j *job, work *portfolio.Job, solver int, name string) (more bool) {
		bytes, held := work.Memory(solver)
		return !held || visit(heldRun{j, work, solver, name, bytes})
	}
	for j := range s.working {
		for i, solver := range j.runs.roster {
			if !holds(j, j.runs.search, i, solver.Name) {
				return
			}
		}
		if work := j.work(); work != j.runs.search && !holds(j, work, 0, checkerName) {
			return
		}
	}
}

// promise is nothing for a solver whose job has its proof before a checker.
func (run heldRun) promise() float64 {
	if run.work != run.job.work() {
		return 0
	}
	return run.job.terms.Priority * run.work.Prospect(run.solver)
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
func (j *job) memoryToRegain() int64 {
	if j.bid.step != nil {
		if bytes, held := j.work().Memory(j.bid.step.Solver); !held {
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
			isRunning := slices.ContainsFunc(s.turns, func(t *turn) bool { return t.work == run.work && t.step.Solver == run.solver })
			candidates[i] = decide.Run{Bytes: run.bytes, Promise: run.promise(), Running: isRunning}
		}
		at := decide.Evict(candidates)
		if at < 0 {
			return
		}
		victim := held[at]
		victim.work.Evict(victim.solver)
		s.log.Warn("run_evicted").Str("file", victim.job.task.Name).Str("solver", victim.name).Int64("bytes", victim.bytes).
			Msgf("memory is short: ended the suspended run of %s on %s to free %d MiB", victim.name, victim.job.task.Name, victim.bytes>>20)
	}
}
