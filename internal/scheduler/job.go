package scheduler

// A task is a ticket in the queue, and a job from its admission on. A job goes one way:
//
//	reading → lookingUp → measuring → solving → reporting → studying → done
//	read.go   lookup.go   measure.go  solve.go  report.go   study.go
//
// It goes straight to reporting once its result is known, or it is cancelled. Only some
// jobs are studied. A job goes back to the queue if memory was too short to read it, or to
// wait for a twin. While it is solving:
//
//	runs.go        has its solvers at work
//	cores.go       gives them turns, and settles the job after each
//	solve.go       judges what a turn has brought
//	claims.go      decides when a solver's UNSAT is accepted
//	proofcheck.go  has a proof checked for that
//	setaside.go    takes out members that gave a wrong answer

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"satfolio/configs"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/solvers"
)

type stage int

const (
	reading stage = iota
	lookingUp
	measuring
	solving
	reporting
	studying
	done
)

// job is an admitted task.
type job struct {
	ticket *ticket
	task   *Task
	setup  *Setup
	terms  configs.Terms
	checks Checks

	stage  stage
	began  time.Time
	ctx    context.Context
	stop   context.CancelCauseFunc
	expiry *time.Timer

	formula *cnf.Formula  // once it is read
	known   *state.Answer // what the store has, though it would not do as the result
	runs    *runs         // from solving on
	bid     bidder
	claims  claims
	study   study

	result  results.Result
	version string // of the members behind the answer, as state.Words takes it
}

var errDeadline = errors.New("the deadline passed")

// activate makes a job of a ticket that waits.
func (s *Scheduler) activate(t *ticket) *job {
	j := &job{
		ticket: t, task: &t.task, setup: s.setup, terms: s.setup.TermsFor(t.task), checks: s.setup.ChecksFor(t.task),
		began: time.Now(), result: results.Result{File: t.task.Name},
	}
	j.ctx, j.stop = context.WithCancelCause(context.Background())
	if j.terms.Deadline > 0 {
		if !t.standing.Waited || t.due.IsZero() {
			t.due = j.began.Add(j.terms.Deadline)
		}
		j.expiry = time.AfterFunc(time.Until(t.due), func() { s.post(func() { s.interrupt(j, errDeadline) }) })
	}
	t.job = j
	s.queue.Take(t.standing, j.began)
	s.active = append(s.active, j)
	return j
}

func (s *Scheduler) deactivate(j *job) {
	if j.expiry != nil {
		j.expiry.Stop()
	}
	j.stop(nil)
	j.stage, j.ticket.job = done, nil
	j.ticket.standing.Release()
	s.active = slices.DeleteFunc(s.active, func(other *job) bool { return other == j })
}

// interrupt ends a job as soon as its stage allows. A study heeds only the scheduler
// itself: to the task's owner, that job is over.
func (s *Scheduler) interrupt(j *job, cause error) {
	if j.stage < reporting || j.stage == studying && errors.Is(cause, ErrStopped) {
		j.stop(cause)
		s.settle(j)
	}
}

// isWorking is true in the stages that want cores.
func (j *job) isWorking() bool { return j.stage == solving || j.stage == studying }

func (j *job) isBeingRead() bool { return j.stage < solving }

func (j *job) proves(member *solvers.Solver) bool {
	return member.ProvesWith(j.setup.allowsDSR(j.checks))
}

func (j *job) warn(format string, args ...any) {
	j.result.Warnings = append(j.result.Warnings, fmt.Sprintf(format, args...))
}
