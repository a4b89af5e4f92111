package portfolio

import (
	"context"
	"fmt"
	"time"

	"satfolio/learner"
	"satfolio/solvers"
)

// Turn is one stretch of one run on one core. Begin and End keep the job's
// books; Run does the waiting, and may do so on another goroutine.
type Turn struct {
	step    Step
	slice   time.Duration
	leading bool // no other turn was under way
	fresh   bool
	stale   Run // to be closed first
	run     Run
	start   func() (Run, error)
	outcome solvers.Outcome
}

// Begin reserves a step's solver and at most so much of its time.
func (j *Job) Begin(step Step, most time.Duration) *Turn {
	l := &j.lanes[step.Solver]
	t := &Turn{step: step, slice: min(step.Time, most), leading: j.reserved == 0, run: l.run}
	if !step.Required {
		t.slice = min(t.slice, j.left())
	}
	preparing := j.task.Solvers[step.Solver].Step != "" && !l.prepared // a new seed would change nothing
	switch {
	case step.Restart && !preparing || l.record < 0 || l.crashed:
		j.addRun(step.Solver)
		l.attempts++
		l.crashed, l.memory = false, 0
		t.fresh, t.stale, t.run = true, l.run, nil
	case l.run == nil:
		t.fresh = true
		t.step.Time += duration(j.runs[l.record].Seconds)
	}
	if t.fresh {
		l.age = 0
		start, attempt := j.start, l.attempts-1
		t.start = func() (Run, error) { return start(step.Solver, attempt) }
	}
	l.busy = true
	j.reserved += t.slice
	j.unfinished = Step{}
	return t
}

// Run takes the turn. Cancelling the context cuts it short.
func (t *Turn) Run(ctx context.Context) {
	if t.stale != nil {
		t.stale.Close()
	}
	if t.fresh {
		run, err := t.start()
		if err != nil {
			t.outcome = solvers.Outcome{Status: solvers.Failed, Err: err}
			return
		}
		t.run = run
	}
	t.outcome = t.run.Advance(ctx, t.slice)
}

// End books a turn that has run, and returns its outcome.
func (j *Job) End(t *Turn) solvers.Outcome {
	l, solver, outcome := &j.lanes[t.step.Solver], j.task.Solvers[t.step.Solver], t.outcome
	record := &j.runs[l.record]
	l.run, l.busy, l.memory = t.run, false, outcome.Memory
	j.reserved -= t.slice
	switch j.spent += outcome.CPU; {
	case t.step.Paired && !t.step.Free:
		j.paired += outcome.CPU
	case t.step.Free || j.probing || !t.leading:
		j.free += outcome.CPU
	}
	slice := learner.Action{Solver: solver.Name, Seconds: outcome.CPU.Seconds(), Restart: t.fresh}
	if j.pairing && !t.step.Paired { // the two kinds of probe are reported apart
		j.slices = append(j.slices, slice)
	} else {
		j.slices = j.slices.Extend(slice)
	}
	j.pairing = t.step.Paired
	// To the learner, waiting for a blocked run costs as much as computing.
	l.age += outcome.CPU + outcome.Blocked
	record.Seconds = max(record.Seconds, l.age.Seconds())
	if l.blocked += outcome.Blocked; outcome.Status == solvers.Suspended && l.blocked > max(duration(j.task.Limit), patience) {
		outcome.Status, outcome.Err = solvers.GaveUp, fmt.Errorf("it was blocked for %v, longer than the job's limit", l.blocked.Round(time.Second))
	}
	switch {
	case outcome.Status == solvers.Suspended:
		if rest := t.step.Time - max(t.slice, outcome.CPU); t.leading && rest > 0 {
			j.unfinished = Step{Solver: t.step.Solver, Time: rest, Rate: t.step.Rate, Required: t.step.Required, Paired: t.step.Paired}
		}
	case outcome.Status == solvers.Prepared, outcome.Status == solvers.Redundant:
		record.StepSeconds, record.Change, l.prepared = max(l.age, time.Microsecond).Seconds(), outcome.Change, true
		if outcome.Status == solvers.Redundant {
			record.Failed, l.retired = true, true
		}
	case isAnswer(outcome):
		record.Finished, l.retired = true, true
	case outcome.Status == solvers.Failed && solver.Seeded && l.crashes+1 < mostCrashes:
		l.crashes++
		l.crashed = true
	default:
		record.Failed, l.retired = true, true
	}
	if l.retired || l.crashed {
		j.Evict(t.step.Solver)
	}
	return outcome
}
