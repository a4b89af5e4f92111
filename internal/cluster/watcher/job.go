package watcher

import (
	"context"
	"errors"
	"fmt"
	"time"

	"satfolio/configs"
	"satfolio/internal/cluster/protocol"
	"satfolio/internal/cluster/watcher/tracker"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/scheduler/decide"
	"satfolio/internal/state"
)

// job takes the steps that the tracker gives to a task. Other goroutines use only steps and cancel.
type job struct {
	d      *Dispatcher
	steps  chan tracker.Step[*ticket]
	ctx    context.Context
	cancel context.CancelCauseFunc

	task  scheduler.Task
	setup *scheduler.Setup
	order protocol.Order
	lane  protocol.Lane
	hand  hand
	// facts are what the watcher knows of the formula by itself. They are the result if entry has none.
	facts      results.Result
	entry      state.Entry
	id, digest string
	// firstPosted is when workers could begin to die of it.
	began, firstPosted time.Time
}

func (d *Dispatcher) newJob(task scheduler.Task) *job {
	j := &job{d: d, steps: make(chan tracker.Step[*ticket], 1), task: task, setup: d.Setup(), began: time.Now()}
	j.ctx, j.cancel = context.WithCancelCause(context.Background())
	j.facts.File = task.Name
	j.order = protocol.Order{File: task.Name, Job: task.ID, Terms: j.setup.TermsFor(task), Checks: j.setup.ChecksFor(task)}
	if checks := &j.order.Checks; checks.Require && checks.Unsat != results.BySecond {
		checks.Unsat = results.ByProof // for workers that do not know Require
	}
	j.lane = protocol.LaneFor(j.order, len(j.setup.Settings.ProofChecker) > 0)
	return j
}

// run holds no formula while it waits. Or else no model could be checked, and no room on the server would ever be freed.
func (j *job) run() {
	defer j.cancel(nil)
	for {
		if len(j.steps) == 0 {
			j.putDown()
		}
		step := <-j.steps
		var found tracker.Finding
		switch step.Stage {
		case tracker.Reading:
			found = j.read()
		case tracker.LookingUp:
			found = j.lookAgain()
		case tracker.Sending:
			found.Err = j.send(step.Why)
		case tracker.Examining:
			found = j.examine(messageOf(step.Letter))
		case tracker.Reporting:
			j.report(step.Why)
		}
		if rejection, is := errors.AsType[*dimacs.Error](found.Err); is {
			j.facts.Reject(rejection)
			found = tracker.Finding{HasResult: true}
		}
		j.d.tell(func(now time.Time) {
			if t := step.Job.Task; step.Stage == tracker.Reporting {
				t.job = nil
			} else if step.Stage == tracker.LookingUp && found.ID != "" {
				t.lane = j.d.useLane(j.lane, now)
			}
			j.d.tracker.StepEnded(step.Job, found, now)
		})
		if step.Stage == tracker.Reporting {
			return
		}
	}
}

func (j *job) read() tracker.Finding {
	if err := j.pickUp(); err != nil {
		return tracker.Finding{Err: err}
	}
	return tracker.Finding{HasResult: j.recall(j.lookUp()), TwinKey: decide.TwinKey(j.setup.Settings.Cache, j.digest, j.order.Terms, configs.Checks(j.order.Checks))}
}

// lookAgain ends with a session, by which time the tracker knows the server's jobs and its allowance.
func (j *job) lookAgain() tracker.Finding {
	if found := j.read(); found.HasResult || found.Err != nil {
		return found
	} else if _, err := j.d.conn.Await(j.ctx); err != nil {
		return tracker.Finding{Err: err}
	}
	j.id, j.firstPosted = protocol.JobID(j.order, j.digest, j.lane.Checker), time.Now()
	return tracker.Finding{ID: j.id, Size: j.hand.formula.Size()}
}

// recall reports whether a stored answer has become the job's result.
func (j *job) recall(known *state.Answer) bool {
	if !scheduler.Recall(known, j.setup.Settings.Cache, j.order.Checks, &j.facts) {
		return false
	}
	j.entry.Version = known.Version
	return true
}

// send takes why the job is sent again, if it is.
func (j *job) send(why error) error {
	if errors.As(why, new(tracker.Refused)) {
		protocol.Pause(j.ctx, 3*protocol.Beat) // for workers to hear of a solver that was set aside
	} else if why != nil {
		j.d.Log.Warn("job_resent").Str("file", j.task.Name).Err(why).Msgf("sending %s again: %v", j.task.Name, why)
	}
	errand := j.d.conn.Errand(j.ctx, "send a job")
	defer errand.End()
	return errand.UntilItFits(func() error {
		defer j.putDown()
		if err := j.pickUp(); err != nil {
			return err
		}
		formula := j.hand.formula
		s, err := j.d.conn.Await(j.ctx)
		if err != nil {
			return err
		} else if err := j.d.conn.CheckSize(formula.Size()); err != nil {
			return fmt.Errorf("a formula of %w", err)
		}
		if why != nil && j.d.conn.Largest() > 0 {
			_ = s.RemoveObjects(func(id string) bool { return id == j.id }) // the allowance is for one copy
		}
		clean, err := formula.Open()
		if err != nil {
			return err
		}
		defer clean.Close()
		return errand.Send(s.Subject("jobs", j.lane.Name(), j.id), j.order.Header(), clean, formula.Size())
	})
}

func (j *job) report(cutShort error) {
	j.putDown()
	report := scheduler.Report{Entry: j.entry, Err: cutShort, Setup: j.setup, Checks: j.setup.ChecksFor(j.task)}
	if report.Digest = j.digest; report.Result == nil {
		report.Result, j.facts.WallSeconds = &j.facts, time.Since(j.began).Seconds()
	}
	j.task.Done(report)
	j.d.learned.Raise()
}
