// Package watcher is the side of a cluster that has the files. Its Dispatcher takes
// tasks as an engine does, sends them to workers and checks what comes back.
//
// The watched folder and the watcher's store stay the only truth. Whatever is
// on the server can be made again from them, and every beat checks that it is there.
//
// May import: learner, internal/cluster/protocol, internal/folder/proofdir, internal/formula/cnf,
// internal/formula/dimacs, internal/results, internal/scheduler, internal/state, internal/trust, internal/view/brief,
// internal/view/eventlog
package watcher

import (
	"container/list"
	"context"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/semaphore"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

// So many jobs with the same terms are on the server at most, or so many for each
// core of the workers. Past windowBytes, only two for each core are.
const leastWindow, windowPerCore, windowBytes = 256, 16, 1 << 30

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
	allowance        atomic.Pointer[allowance]
	roster           roster

	// This belongs to the session.
	sessionState

	mutex   sync.Mutex
	queues  map[string]*queue
	arrived uint64
	active  map[*job]bool
	byID    map[string]*job
	twins   map[string]*job
	unsent  int // jobs that have yet to be read and sent
	// unwritten counts the results that wait for the disk.
	unwritten int
	bytes     int64
	lanes     map[string]lane
	workers   []protocol.Presence
	// inherited are the jobs that an earlier watcher left on the server, with
	// the outcomes that have come for them, until their files have been read again.
	inherited map[string][]jetstream.Msg
	stopping  bool
}

// queue holds the tasks of one priority, list of solvers and kind of check that are not yet on their way.
type queue struct {
	waiting list.List
	active  int
}

// NewDispatcher checks the settings. Tasks are read at once, and sent after Run.
func NewDispatcher(host Host) (*Dispatcher, error) {
	setup := host.Setup()
	machine, _ := os.Hostname()
	d := &Dispatcher{
		Host: host, identity: fmt.Sprintf("%s:%+q", machine, host.Store.Path()), changed: protocol.NewSignal(), learned: protocol.NewSignal(),
		readers: semaphore.NewWeighted(int64(setup.Cores + 1)), large: semaphore.NewWeighted(1), mostReaders: int64(setup.Cores + 1),
		queues: map[string]*queue{}, active: map[*job]bool{}, byID: map[string]*job{}, twins: map[string]*job{}, lanes: map[string]lane{},
	}
	d.allowance.Store(new(allowance))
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
	d.mutex.Lock()
	d.stopping = true
	for j := range d.active {
		j.cancel(scheduler.ErrStopped)
	}
	for _, l := range d.queues {
		for l.waiting.Len() > 0 {
			d.start(l.waiting.Front().Value.(*ticket), scheduler.ErrStopped)
		}
	}
	d.mutex.Unlock()
	d.running.Wait()
	close(leaving)
	if s, _ := d.conn.Session(); s != nil {
		protocol.Pause(connected, 3*time.Second)
	}
	disconnect()
	keeping.Wait()
	d.conn.Close()
	d.Log.Trouble(findWorker, nil)
	d.Log.Trouble(findVerifier, nil)
}

// ticket is a task that a long queue can afford.
type ticket struct {
	scheduler.Task
	arrival uint64
	queue   *queue
	place   *list.Element
	job     *job
}

// Submit queues a task, and returns a function that cancels it. Read is called
// again to check a model, since the formula is not kept.
func (d *Dispatcher) Submit(task scheduler.Task) (cancel func(cause error)) {
	setup := d.Setup()
	terms := setup.TermsFor(task)
	key := fmt.Sprint(terms.Priority, terms.Solvers, setup.ChecksFor(task))
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.queues[key] == nil {
		d.queues[key] = &queue{}
	}
	d.arrived++
	t := &ticket{Task: task, arrival: d.arrived, queue: d.queues[key]}
	t.place = t.queue.waiting.PushBack(t)
	d.admit()
	return func(cause error) {
		d.mutex.Lock()
		defer d.mutex.Unlock()
		if t.place != nil {
			d.start(t, cause)
		} else if t.job != nil {
			t.job.cancel(cause)
		}
	}
}

// admit sends off the oldest tasks that the window has room for.
func (d *Dispatcher) admit() {
	cores := 0
	for _, worker := range d.workers {
		cores += worker.Cores
	}
	window := max(leastWindow, windowPerCore*cores)
	if d.bytes > windowBytes {
		window = max(1, 2*cores)
	}
	for most := int(d.Setup().Settings.MaxActive); !d.stopping && (most == 0 || len(d.active) < most); {
		var next *ticket
		// Until it is read, a formula's size is not known.
		if d.unsent > 8*int(d.mostReaders) {
			return
		}
		for _, l := range d.queues {
			if l.waiting.Len() == 0 || l.active >= window {
				continue
			}
			head := l.waiting.Front().Value.(*ticket)
			if next == nil || most == 1 && head.arrival < next.arrival || most != 1 && l.active < next.queue.active {
				next = head
			}
		}
		if next == nil {
			return
		}
		d.start(next, nil)
	}
}

// start takes a task out of its queue. With a cause it only reports that.
func (d *Dispatcher) start(t *ticket, cause error) {
	j := &job{Dispatcher: d, task: t.Task, setup: d.Setup(), outcomes: make(chan jetstream.Msg, 8), letters: map[letterID]bool{}, missed: protocol.NewSignal(), over: make(chan struct{})}
	if j.ctx, j.cancel = context.WithCancelCause(context.Background()); cause != nil {
		j.cancel(cause)
	}
	t.queue.waiting.Remove(t.place)
	t.place, t.job, d.active[j] = nil, j, true
	t.queue.active++
	d.unsent++
	d.running.Go(func() {
		j.run()
		d.mutex.Lock()
		defer d.mutex.Unlock()
		j.forget()
		t.job = nil
		t.queue.active--
		d.admit()
	})
}

// Snapshot returns the workers and the jobs that they have in progress.
func (d *Dispatcher) Snapshot() (workers []protocol.WorkerState, running []scheduler.Active) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	open := map[string]bool{}
	for j := range d.active {
		open[j.task.Name] = true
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
