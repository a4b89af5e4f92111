// Package watcher is the side of a cluster that has the files. Its Dispatcher takes
// tasks as an engine does, sends them to workers and checks what comes back.
//
// The watched folder and the watcher's store stay the only truth. Whatever is
// on the server can be made again from them, and every beat checks that it is there.
//
// Package tracker has the state of the jobs, and says what is to be done. This package does
// it: a job's steps on a goroutine of the job's own, and the rest in the loops of a session.
//
// May import: configs, learner, internal/cluster/protocol, internal/cluster/watcher/tracker,
// internal/folder/proofdir, internal/formula/cnf, internal/formula/dimacs, internal/results,
// internal/scheduler/..., internal/state, internal/trust, internal/view/brief, internal/view/eventlog.
package watcher

import (
	"context"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/cluster/watcher/tracker"
	"satfolio/internal/scheduler"
	"satfolio/internal/scheduler/decide"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

// Host is what a Dispatcher needs of the daemon around it.
type Host struct {
	Log   *eventlog.Log
	Store *state.Store
	Setup func() *scheduler.Setup
	// Studied stores an observation that came after its job's end.
	Studied func(learner.Observation)
	// Staffed is told the workers' solvers when they change.
	Staffed func([]learner.Solver)
}

// Dispatcher has workers solve its tasks. It is safe for concurrent use.
type Dispatcher struct {
	Host
	conn     *protocol.Connection
	identity string
	// readers are held while a formula is in memory, and large while that is more than a reader's share.
	readers, large   *semaphore.Weighted
	mostReaders      int64
	changed, learned protocol.Signal
	running          sync.WaitGroup
	roster           roster

	// These belong to the loops of a session.
	opened       sync.Map             // names of the lanes that have their consumer
	crowded      atomic.Bool          // a lane lacks its consumer, as the account has no more
	unoffered    map[string]time.Time // since when, by the name of a consumer
	solvers      []learner.Solver
	lackingSince time.Time
	copied       int64  // the last observation that the history stream has
	batch        string // with an observation's place, its message's id

	mutex   sync.Mutex
	tracker *tracker.Tracker[*ticket]
	lanes   map[string]lane
	workers []protocol.Presence
}

// ticket is a task that a long queue can afford. Its fields change under the mutex.
type ticket struct {
	task scheduler.Task
	job  *job   // from its first step to its last
	lane string // the name, once it is wanted on the server
}

// NewDispatcher checks the settings. Tasks are read at once, and sent after Run.
func NewDispatcher(host Host) (*Dispatcher, error) {
	setup := host.Setup()
	machine, _ := os.Hostname()
	d := &Dispatcher{
		Host: host, identity: fmt.Sprintf("%s:%+q", machine, host.Store.Path()), changed: protocol.NewSignal(), learned: protocol.NewSignal(),
		readers: semaphore.NewWeighted(int64(setup.Cores + 1)), large: semaphore.NewWeighted(1), mostReaders: int64(setup.Cores + 1),
		tracker: tracker.New[*ticket](scheduler.ErrStopped), lanes: map[string]lane{},
	}
	d.tracker.Capacity.Readers = setup.Cores + 1
	var err error
	d.conn, err = protocol.NewConnection(setup.Settings, "watcher", host.Log)
	return d, err
}

// Address is the server's, without secrets.
func (d *Dispatcher) Address() string { return d.conn.Address }

// Run works until the context ends and every task is reported. Jobs stay on the
// server for the next start, where those not submitted by then count as cancelled.
func (d *Dispatcher) Run(ctx context.Context) {
	connected, disconnect := context.WithCancel(context.Background())
	defer disconnect()
	leaving := make(chan struct{})
	var keeping sync.WaitGroup
	keeping.Go(func() {
		d.conn.Keep(connected, func(s *protocol.Session) error { return d.serve(s, leaving, disconnect) })
	})
	<-ctx.Done()
	d.tell(d.tracker.Stop)
	d.running.Wait()
	close(leaving)
	if s := d.conn.Session(); s != nil {
		protocol.Pause(connected, 3*time.Second)
	}
	disconnect()
	keeping.Wait()
	d.conn.Close()
	d.Log.Trouble(findWorker, nil)
	d.Log.Trouble(findVerifier, nil)
}

// Submit queues a task, and returns a function that cancels it. Read is called
// again to check a model, since the formula is not kept.
func (d *Dispatcher) Submit(task scheduler.Task) (cancel func(cause error)) {
	setup := d.Setup()
	terms := setup.TermsFor(task)
	kind := decide.Kind{Priority: terms.Priority, Asks: fmt.Sprint(terms.Solvers, setup.ChecksFor(task))}
	var tracked *tracker.Job[*ticket]
	d.tell(func(now time.Time) { tracked = d.tracker.Submit(&ticket{task: task}, kind, now) })
	return func(cause error) { d.tell(func(now time.Time) { d.tracker.Cancel(tracked, cause, now) }) }
}

// tell is the only way to change the tracker. It runs an event under the mutex, and starts the work that follows from it.
func (d *Dispatcher) tell(event func(now time.Time)) {
	d.mutex.Lock()
	now := time.Now()
	d.tracker.Allowance, d.tracker.Capacity.MaxActive = d.conn.Largest(), int(d.Setup().Settings.MaxActive)
	event(now)
	work := d.tracker.Next(now)
	for _, step := range work.Steps {
		t := step.Job.Task
		if t.job == nil {
			t.job = d.newJob(t.task)
			d.running.Go(t.job.run)
		}
		t.job.steps <- step
	}
	for _, step := range work.Interrupts {
		step.Job.Task.job.cancel(step.Why)
	}
	d.mutex.Unlock()
	for _, letter := range work.Acks {
		_ = messageOf(letter).Ack() // or else it comes again, and is acknowledged then
	}
}

// Snapshot returns the workers and the jobs that they have in progress.
func (d *Dispatcher) Snapshot() (workers []protocol.WorkerState, running []scheduler.Active) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	open := map[string]bool{}
	for t := range d.tracker.Tasks {
		open[t.task.Name] = true
	}
	workers, running = []protocol.WorkerState{}, []scheduler.Active{}
	for _, p := range d.workers {
		state := protocol.WorkerState{Name: p.Name, Cores: p.Cores, Done: p.Done, Running: p.Unlisted, Solvers: []string{}}
		for _, solver := range p.Solvers {
			state.Solvers = append(state.Solvers, solver.Name)
		}
		for _, active := range p.Running {
			if active.Worker = p.Name; open[active.File] {
				state.Running, running = state.Running+1, append(running, active)
			}
		}
		workers = append(workers, state)
	}
	return workers, running
}
