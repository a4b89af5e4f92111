// Package scheduler solves many jobs on a few cores. It knows nothing of where
// jobs come from or where results go: both are functions of a Task. job.go lists
// a job's stages, and package decide has the decisions.
//
// One goroutine, in Run, owns all state. Reading, slices and reporting run on
// others, which hand their outcome back through post.
//
// May import: configs, learner, portfolio, solvers, internal/folder/proofdir, internal/folder/spelling,
// internal/formula/..., internal/prepare, internal/prior, internal/results, internal/scheduler/...,
// internal/state, internal/trust, internal/view/brief, internal/view/eventlog.
package scheduler

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"satfolio/internal/scheduler/decide"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
	"satfolio/solvers"
)

// Scheduler is safe for concurrent use.
type Scheduler struct {
	log       *eventlog.Log
	knowledge Knowledge
	launcher  *solvers.Launcher
	events    chan func()
	stopped   chan struct{}
	// afterwards guards the state once Run has ended.
	afterwards sync.Mutex
	// formulaBytes counts clean copies, also while they grow on other goroutines.
	formulaBytes atomic.Int64

	setup      *Setup
	distrusted []state.Distrust
	// distrustIsNew is true until every job has been settled with that list.
	distrustIsNew bool
	queue         decide.Queue[*ticket]
	twins         decide.Twins[*ticket]
	active        []*job
	turns         []*turn
	owed          decide.Ledger
	idleBudget    time.Duration
	stopping      bool
	announcer     announcer
	// elsewhere are the solvers of the general schedule, if others run them.
	elsewhere []learner.Solver
}

// New returns a scheduler that does nothing until Run.
func New(setup *Setup, knowledge Knowledge, log *eventlog.Log) *Scheduler {
	return &Scheduler{
		log: log, knowledge: knowledge, setup: setup, launcher: solvers.NewLauncher(),
		twins: decide.Twins[*ticket]{}, events: make(chan func(), 256), stopped: make(chan struct{}),
	}
}

// Run works until the context ends, every task is reported and no process is left.
func (s *Scheduler) Run(ctx context.Context) {
	defer close(s.stopped)
	defer s.launcher.Close()
	for stop := ctx.Done(); !s.stopping || len(s.active) > 0; {
		select {
		case event := <-s.events:
			event()
			for range len(s.events) {
				(<-s.events)()
			}
		case <-stop:
			stop, s.stopping = nil, true
			for _, j := range s.active {
				s.interrupt(j, ErrStopped)
			}
			for _, t := range s.queue.Jobs() {
				s.cancel(t, ErrStopped)
			}
		}
		if s.distrustIsNew {
			for _, j := range s.active {
				s.settle(j)
			}
			s.distrustIsNew = false
		}
		s.relieveMemory()
		s.admit()
		s.dispatch()
	}
}

func (s *Scheduler) post(event func()) {
	select {
	case s.events <- event:
	case <-s.stopped:
	}
}

// call runs an event and waits for it. After Run the caller's goroutine runs it.
func (s *Scheduler) call(event func()) {
	done := make(chan struct{})
	s.post(func() { event(); close(done) })
	select {
	case <-done:
	case <-s.stopped:
		select {
		case <-done:
		default:
			s.afterwards.Lock()
			defer s.afterwards.Unlock()
			event()
		}
	}
}

// wake has the scheduler think again after a while.
func (s *Scheduler) wake(after time.Duration) { time.AfterFunc(after, func() { s.post(func() {}) }) }

// Submit queues a task, and returns a function that cancels it. A task that is
// submitted as the scheduler stops may never be reported.
func (s *Scheduler) Submit(task Task) (cancel func(cause error)) {
	t := &ticket{task: task}
	s.post(func() {
		kind := decide.Kind{Priority: s.setup.TermsFor(task).Priority, Suspects: task.Suspect}
		if t.standing = s.queue.Push(t, kind, time.Now()); s.stopping {
			s.cancel(t, ErrStopped)
		}
	})
	return func(cause error) { s.post(func() { s.cancel(t, cause) }) }
}

// Configure changes the setup. Jobs in progress keep their solvers and limits.
func (s *Scheduler) Configure(setup *Setup) {
	s.call(func() {
		s.setup, s.announcer.reconfigured = setup, true
		s.announceSoon()
	})
}

// Learn gives observations to the policy.
func (s *Scheduler) Learn(observations []learner.Observation) {
	s.post(func() {
		for _, o := range observations {
			s.setup.Policy.Learn(o)
			s.announcer.heldFor++
		}
		s.announceSoon()
	})
}

// WithPolicy lends the policy out.
func (s *Scheduler) WithPolicy(use func(learner.Policy)) { s.call(func() { use(s.setup.Policy) }) }
