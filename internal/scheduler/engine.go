// Package scheduler solves many jobs on a few cores. It knows nothing of where
// jobs come from or where results go: both are functions of a Task.
//
// One goroutine owns all state and makes every decision. Reading, slices and
// reporting run on others, which hand their outcome back through post.
package scheduler

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"satfolio/configs"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
	"satfolio/solvers"
)

// ErrStopped is the cause in the reports of jobs that the engine's end cut short.
var ErrStopped = errors.New("stopped")

// Task is a formula to solve.
type Task struct {
	// Name is a path as package spelling writes it.
	Name string
	// Terms, if nil, are those that the settings give to Name.
	Terms *configs.Terms
	// Checks, if nil, are those of the settings.
	Checks *Checks
	// Suspect tasks were in progress at several crashes. They go last, and one at
	// a time, so that the next crash points at one of them.
	Suspect bool
	// Read parses the formula with the given options. It may be called again if
	// memory was short.
	Read func(ctx context.Context, options cnf.Options) (*cnf.Formula, error)
	// Started, if set, is called on the engine's goroutine before the first run.
	Started func(*cnf.Formula, learner.Schedule)
	// Done is called exactly once. The job keeps its place until it returns.
	Done func(Report)
	// Studied, if set, gets the fuller observation after runs that were made to learn from.
	Studied func(learner.Observation)
}

// Checks say how an UNSAT answer is to be backed.
type Checks struct {
	Unsat string
	Proof bool
}

// ReadSafely keeps a fault in a decompressor from taking other jobs with it.
func (t Task) ReadSafely(ctx context.Context, options cnf.Options) (formula *cnf.Formula, err error) {
	defer func() {
		if fault := recover(); fault != nil {
			formula, err = nil, fmt.Errorf("internal error while reading: %v", fault)
		}
	}()
	return t.Read(ctx, options)
}

// Report is the end of a task.
type Report struct {
	state.Entry
	// Err is why the task was cancelled, or the error of Read if that was no
	// verdict on the formula. The Result is then only what is known so far.
	Err error
	// Setup is what the job ran under.
	Setup *Setup
}

// Engine is safe for concurrent use.
type Engine struct {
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
	distrusted map[solverID]bool
	queue      queue
	active     []*job
	turns      []*turn
	later      []*job // to be settled when the event in hand is over
	owed       ledger
	idleBudget time.Duration
	stopping   bool
	announcer  announcer
	// elsewhere are the solvers of the general schedule, if others run them.
	elsewhere []learner.Solver
}

type solverID struct{ name, version string }

// New returns an engine that does nothing until Run.
func New(setup *Setup, knowledge Knowledge, log *eventlog.Log) *Engine {
	return &Engine{
		log: log, knowledge: knowledge, setup: setup, launcher: solvers.NewLauncher(),
		events: make(chan func(), 256), stopped: make(chan struct{}), distrusted: map[solverID]bool{},
	}
}

// Run works until the context ends, every task is reported and no process is left.
func (e *Engine) Run(ctx context.Context) {
	defer close(e.stopped)
	defer e.launcher.Close()
	for stop := ctx.Done(); !e.stopping || len(e.active) > 0; {
		select {
		case event := <-e.events:
			event()
			for range len(e.events) {
				(<-e.events)()
			}
		case <-stop:
			stop, e.stopping = nil, true
			for _, j := range slices.Concat(e.active, e.queue.all()) {
				e.cancel(j, ErrStopped)
			}
		}
		for _, j := range e.later {
			e.settle(j)
		}
		e.later = nil
		e.relieveMemory()
		e.admit()
		e.dispatch()
	}
}

func (e *Engine) post(event func()) {
	select {
	case e.events <- event:
	case <-e.stopped:
	}
}

// call runs an event and waits for it. After Run the caller's goroutine runs it.
func (e *Engine) call(event func()) {
	done := make(chan struct{})
	e.post(func() { event(); close(done) })
	select {
	case <-done:
	case <-e.stopped:
		select {
		case <-done:
		default:
			e.afterwards.Lock()
			defer e.afterwards.Unlock()
			event()
		}
	}
}

// wake has the engine think again after a while.
func (e *Engine) wake(after time.Duration) { time.AfterFunc(after, func() { e.post(func() {}) }) }

// Submit queues a task, and returns a function that cancels it. A task that is
// submitted as the engine stops may never be reported.
func (e *Engine) Submit(task Task) (cancel func(cause error)) {
	j := &job{Task: task}
	e.post(func() {
		if e.queue.push(j, e.setup.TermsFor(task).Priority); e.stopping {
			e.cancel(j, ErrStopped)
		}
	})
	return func(cause error) { e.post(func() { e.cancel(j, cause) }) }
}

// Configure changes the setup. Jobs in progress keep their solvers and limits.
func (e *Engine) Configure(setup *Setup) {
	e.call(func() {
		e.setup = setup
		e.announceSoon()
	})
}

// Learn gives observations to the policy.
func (e *Engine) Learn(observations []learner.Observation) {
	e.post(func() {
		for _, o := range observations {
			e.setup.Policy.Learn(o)
		}
		e.announceSoon()
	})
}

// SetDistrusted replaces the list of solvers that are set aside.
func (e *Engine) SetDistrusted(all []state.Distrust) {
	e.post(func() {
		clear(e.distrusted)
		for _, d := range all {
			e.setAside(solverID{d.Solver, d.Version})
		}
	})
}

// WithPolicy lends the policy out.
func (e *Engine) WithPolicy(use func(learner.Policy)) { e.call(func() { use(e.setup.Policy) }) }
