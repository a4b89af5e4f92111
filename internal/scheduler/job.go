package scheduler

// A job goes one way through its stages, each of which has a file and a type
// with the data that only it needs:
//
//	queued → reading → lookingUp → solving → checking → reporting → studying → done
//
// From any stage before reporting it goes straight there once its result is
// known, or it is cancelled. Only an UNSAT claim is checked, and only some jobs
// are studied. There are three ways back:
//
//	reading → queued              memory was short
//	lookingUp → waiting → queued  the same formula was being solved
//	checking → solving            every claim was withdrawn

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"satfolio/configs"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/solvers"
)

type stage interface {
	// cancel ends the job as soon as this stage allows.
	cancel(s *Scheduler, cause error)
}

// job is a task in the scheduler's hands.
type job struct {
	Task
	stage      stage
	ticket     ticket
	*admission // nil in the queue, so that a long one costs little
}

// admission is what every stage of an admitted job needs.
type admission struct {
	ctx     context.Context
	stop    context.CancelCauseFunc
	expiry  *time.Timer
	setup   *Setup
	terms   configs.Terms
	checks  Checks
	began   time.Time
	formula *cnf.Formula // once it is read
	result  results.Result
	version string // of the members behind the answer, as state.Words takes it
}

var errDeadline = errors.New("the deadline passed")

// in reports whether a job is in the stage S.
func in[S stage](j *job) bool {
	_, is := j.stage.(S)
	return is
}

func (s *Scheduler) activate(j *job) {
	a := &admission{setup: s.setup, terms: s.setup.TermsFor(j.Task), checks: s.setup.ChecksFor(j.Task), began: time.Now(), result: results.Result{File: j.Name}}
	a.ctx, a.stop = context.WithCancelCause(context.Background())
	if t := &j.ticket; a.terms.Deadline > 0 {
		if !t.waited || t.due.IsZero() {
			t.due = a.began.Add(a.terms.Deadline)
		}
		a.expiry = time.AfterFunc(time.Until(t.due), func() {
			s.post(func() {
				if j.admission == a {
					j.stage.cancel(s, errDeadline)
				}
			})
		})
	}
	j.admission = a
	j.ticket.line.active++
	j.ticket.line.served = a.began
	s.active = append(s.active, j)
}

func (s *Scheduler) deactivate(j *job) {
	if j.expiry != nil {
		j.expiry.Stop()
	}
	j.stop(nil)
	j.admission = nil
	j.ticket.line.active--
	s.active = slices.DeleteFunc(s.active, func(other *job) bool { return other == j })
}

func (j *job) proves(member *solvers.Solver) bool {
	return member.ProvesWith(j.setup.allowsDSR(j.checks))
}

func (j *job) warn(format string, args ...any) {
	j.result.Warnings = append(j.result.Warnings, fmt.Sprintf(format, args...))
}
