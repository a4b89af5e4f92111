// Package tracker is the state of a watcher's jobs, as one machine without I/O, clock or
// goroutine. Its driver tells it of each event by a method, and then asks Next what to do.
//
//	Queued → Reading → LookingUp → Held → Sending → Posted → Examining → Reporting → Over
//
// In each stage that ends in -ing the driver works on one Step of the job, until it calls
// StepEnded. From any stage a job goes straight to Reporting once it has a result, fails
// or is cancelled. The other ways are:
//
//	Reading → Twin → Reading  the same formula was being solved
//	LookingUp → Posted        it adopts the Inherited job that has its id
//	Posted → Held             the server has lost it
//	Examining → Held          the outcome was Refused, or met with a Mishap
//	Reporting → Left          the watcher stops, and leaves it to its next start
//
// An outcome stays on the server until it is dismissed or its job's report is stored.
// Whatever the server has that the tracker does not want, the driver removes.
//
// May import: internal/scheduler/decide.
package tracker

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"satfolio/internal/scheduler/decide"
)

// Stage is where a job is on its way.
type Stage int

const (
	Queued    Stage = iota
	Reading         // its formula, and what the store knows of it
	Twin            // of a job that is being solved
	LookingUp       // once more, and waiting for the server
	Held            // until the allowance has room
	Sending
	Posted // on the server, or with a worker
	Examining
	Reporting
	Over
	Left
	// Inherited is a job without a task, which an earlier watcher left on the server.
	Inherited
)

// mostRefusals is how many outcomes that do not hold a job may have.
const mostRefusals = 3

// Job is a task of the driver's, of any type, in the tracker's hands.
type Job[T any] struct {
	Task   T
	stage  Stage
	ticket *decide.Ticket[*Job[T]]
	// cause is why it was cancelled, and why is what it is sent again or reported for.
	cause, why error
	id         string
	size, cost int64 // its shares of the window and of the allowance
	posted     time.Time
	refusals   int
	// letters have been neither dismissed nor acknowledged. The first is the one to examine.
	letters   []Letter
	dismissed []LetterID
}

// Tracker is for one goroutine at a time.
type Tracker[T any] struct {
	// The driver sets these, and may change them between events. Allowance is
	// how many bytes of formulas may be on the server, or 0 for any number.
	Capacity  decide.Capacity
	Allowance int64

	errStopped error
	queue      decide.Queue[*Job[T]]
	twins      decide.Twins[*Job[T]]
	active     map[*Job[T]]bool // from Reading to Reporting
	held       []*Job[T]
	// wanted are the jobs that have a right to be on the server, by id.
	wanted      map[string]*Job[T]
	jobsIn      [Inherited]int
	bytes, paid int64 // the sums of the active jobs' size and cost
	inheritedAt time.Time
	stopping    bool
	work        Work[T]
}

// Work is what the driver is to do.
type Work[T any] struct {
	Steps []Step[T]
	// Interrupts are steps under way that are to end soon, for the reason in Why.
	Interrupts []Step[T]
	// Acks are to be acknowledged, which takes them off the server.
	Acks []Letter
}

// Step is the work of a job's stage.
type Step[T any] struct {
	Job   *Job[T]
	Stage Stage
	// Why is what a job is sent again for or, in Reporting, what has cut it short.
	Why    error
	Letter Letter // to examine
}

// Finding is how a step has ended.
type Finding struct {
	// HasResult is true if there is one to report. Err is a Refused or Mishap outcome, or ends the job.
	HasResult bool
	Err       error
	// These are known after Reading.
	ID, TwinKey string
	Size        int64
}

// New takes the error that Stop cancels with. A job that ends with it is Left.
func New[T any](errStopped error) *Tracker[T] {
	return &Tracker[T]{errStopped: errStopped, twins: decide.Twins[*Job[T]]{}, active: map[*Job[T]]bool{}, wanted: map[string]*Job[T]{}}
}

// Submit queues a task. After Stop it is reported only if it is cancelled.
func (t *Tracker[T]) Submit(task T, kind decide.Kind, now time.Time) *Job[T] {
	j := &Job[T]{Task: task}
	j.ticket = t.queue.Push(j, kind, now)
	t.jobsIn[Queued]++
	return j
}

// Cancel ends a job as soon as its stage allows.
func (t *Tracker[T]) Cancel(j *Job[T], cause error, now time.Time) {
	if j.cause != nil || j.stage >= Reporting {
		return
	}
	switch j.cause = cause; j.stage {
	case Reading, LookingUp, Sending, Examining:
		t.work.Interrupts = append(t.work.Interrupts, Step[T]{Job: j, Why: cause})
		return
	case Queued:
		t.admit(j, now)
	case Held:
		t.held = slices.DeleteFunc(t.held, func(other *Job[T]) bool { return other == j })
	}
	t.report(j, cause)
}

// Stop cancels all jobs, and admits no more.
func (t *Tracker[T]) Stop(now time.Time) {
	t.stopping = true
	for j := range t.active {
		t.Cancel(j, t.errStopped, now)
	}
	for _, j := range t.queue.Jobs() {
		t.Cancel(j, t.errStopped, now)
	}
}

// StepEnded moves a job on.
func (t *Tracker[T]) StepEnded(j *Job[T], f Finding, now time.Time) {
	refused := errors.As(f.Err, new(Refused))
	dismissed := refused || errors.As(f.Err, new(Mishap))
	if dismissed {
		t.dismiss(j)
	}
	if refused {
		j.refusals++
	}
	switch {
	case j.stage == Reporting:
		t.end(j)
	case j.refusals == mostRefusals:
		t.report(j, fmt.Errorf("workers sent %d results that do not hold; in the last, %w", j.refusals, f.Err))
	case f.HasResult || f.Err != nil && !dismissed:
		t.report(j, f.Err)
	case j.cause != nil:
		t.report(j, j.cause)
	case j.stage == Reading && t.twins.Join(j.ticket, f.TwinKey) == decide.Wait:
		t.move(j, Twin)
	case j.stage == Reading:
		t.begin(j, LookingUp)
	case j.stage == LookingUp:
		t.register(j, f.ID, f.Size, now)
	case j.stage == Sending:
		t.post(j, now)
	case j.stage == Examining:
		t.send(j, f.Err)
	}
}

// Next admits what there is room for, and returns all that the events since the last call ask for.
func (t *Tracker[T]) Next(now time.Time) (work Work[T]) {
	for len(t.held) > 0 && t.pay(t.held[0]) {
		t.begin(t.held[0], Sending)
		t.held = t.held[1:]
	}
	for !t.stopping && t.queue.Len() > 0 {
		heads, lines := t.queue.Heads(now)
		next := decide.Dispatch(t.Capacity, decide.Backlog{Active: len(t.active), Unsent: t.unsent(), Bytes: t.bytes}, lines)
		if next < 0 {
			break
		}
		t.admit(heads[next], now)
		t.begin(heads[next], Reading)
	}
	work, t.work = t.work, Work[T]{}
	return work
}

func (t *Tracker[T]) unsent() int {
	return t.jobsIn[Reading] + t.jobsIn[LookingUp] + t.jobsIn[Held] + t.jobsIn[Sending]
}

func (t *Tracker[T]) move(j *Job[T], to Stage) {
	t.jobsIn[j.stage]--
	t.jobsIn[to]++
	j.stage = to
}

// begin moves a job to a stage that has a step.
func (t *Tracker[T]) begin(j *Job[T], to Stage) {
	t.move(j, to)
	step := Step[T]{Job: j, Stage: to, Why: j.why}
	if to == Examining {
		step.Letter = j.letters[0]
	}
	t.work.Steps = append(t.work.Steps, step)
}

func (t *Tracker[T]) admit(j *Job[T], now time.Time) {
	t.queue.Take(j.ticket, now)
	t.active[j] = true
}

func (t *Tracker[T]) report(j *Job[T], why error) {
	j.why = why
	t.begin(j, Reporting)
}

// end frees all that a reported job holds.
func (t *Tracker[T]) end(j *Job[T]) {
	delete(t.active, j)
	j.ticket.Release()
	t.bytes, t.paid = t.bytes-j.size, t.paid-j.cost
	for _, twin := range t.twins.Leave(j.ticket, j.why == nil) {
		if twin.stage == Twin { // or else it was cancelled
			t.begin(twin, Reading)
		}
	}
	if errors.Is(j.why, t.errStopped) {
		t.move(j, Left)
		return
	}
	t.move(j, Over)
	t.drop(j)
}
