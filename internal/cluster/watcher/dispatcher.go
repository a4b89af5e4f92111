// Package watcher is the side of a cluster that has the files. Its Dispatcher takes
// tasks as an engine does, sends them to workers and checks what comes back.
//
// The watched folder and the watcher's store stay the only truth. Whatever is
// on the server can be made again from them, and every beat checks that it is there.
//
// May import: learner, internal/cluster/protocol, internal/formula/cnf,
// internal/results, internal/scheduler, internal/state, internal/view/eventlog
package watcher

import (
	"container/list"
	"context"
	"fmt"
	"os"
	"sync"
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
	link     *protocol.Connection
	identity string
	// readers are held while a formula is in memory, and large while that is more than a reader's share.
	readers, large   *semaphore.Weighted
	mostReaders      int64
	changed, learned protocol.Signal
	flying           sync.WaitGroup

	// These belong to the session.
	copied int64
	upkeep

	mutex   sync.Mutex
	lines   map[string]*line
	arrived uint64
	aloft   map[*flight]bool
	byID    map[string]*flight
	twins   map[string]*flight
	unsent  int // flights that have yet to be read and sent
	bytes   int64
	lanes   map[string]protocol.Lane
	workers []protocol.Presence
	// inherited are the jobs that an earlier watcher left on the server, with
	// the outcomes that have come for them, until their files have been read again.
	inherited map[string][]jetstream.Msg
	stopping  bool
}

// line holds the tasks of one priority and list of solvers that are not yet on their way.
type line struct {
	waiting list.List
	aloft   int
}

// NewDispatcher checks the settings. Tasks are read at once, and sent after Run.
func NewDispatcher(host Host) (*Dispatcher, error) {
	setup := host.Setup()
	machine, _ := os.Hostname()
	d := &Dispatcher{
		Host: host, identity: fmt.Sprintf("%s:%+q", machine, host.Store.Path()), changed: protocol.NewSignal(), learned: protocol.NewSignal(),
		readers: semaphore.NewWeighted(int64(setup.Cores + 1)), large: semaphore.NewWeighted(1), mostReaders: int64(setup.Cores + 1),
		lines: map[string]*line{}, aloft: map[*flight]bool{}, byID: map[string]*flight{}, twins: map[string]*flight{}, lanes: map[string]protocol.Lane{},
	}
	var err error
	d.link, err = protocol.NewConnection(setup.Settings, "watcher", host.Log)
	return d, err
}

// Address is the server's, without secrets.
func (d *Dispatcher) Address() string { return d.link.Address }

// Run works until the context ends and every task is reported. Jobs stay on the
// server for the next start, where those not submitted by then count as cancelled.
func (d *Dispatcher) Run(ctx context.Context) {
	linked, unlink := context.WithCancel(context.Background())
	defer unlink()
	leaving := make(chan struct{})
	var keeping sync.WaitGroup
	keeping.Go(func() {
		d.link.Keep(linked, func(s *protocol.Session) error { return d.serve(s, leaving, unlink) })
	})
	<-ctx.Done()
	d.mutex.Lock()
	d.stopping = true
	for f := range d.aloft {
		f.cancel(scheduler.ErrStopped)
	}
	for _, l := range d.lines {
		for l.waiting.Len() > 0 {
			d.launch(l.waiting.Front().Value.(*ticket), scheduler.ErrStopped)
		}
	}
	d.mutex.Unlock()
	d.flying.Wait()
	close(leaving)
	if s, _ := d.link.Session(); s != nil {
		protocol.Pause(linked, 3*time.Second)
	}
	unlink()
	keeping.Wait()
	d.link.Close()
	d.Log.Trouble(findWorker, nil)
}

// ticket is a task that a long queue can afford.
type ticket struct {
	scheduler.Task
	arrival uint64
	line    *line
	place   *list.Element
	flight  *flight
}

// Submit queues a task, and returns a function that cancels it. Read is called
// again to check a model, since the formula is not kept.
func (d *Dispatcher) Submit(task scheduler.Task) (cancel func(cause error)) {
	terms := d.Setup().TermsFor(task)
	key := fmt.Sprint(terms.Priority, terms.Solvers)
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.lines[key] == nil {
		d.lines[key] = &line{}
	}
	d.arrived++
	t := &ticket{Task: task, arrival: d.arrived, line: d.lines[key]}
	t.place = t.line.waiting.PushBack(t)
	d.admit()
	return func(cause error) {
		d.mutex.Lock()
		defer d.mutex.Unlock()
		if t.place != nil {
			d.launch(t, cause)
		} else if t.flight != nil {
			t.flight.cancel(cause)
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
	for most := int(d.Setup().Settings.MaxActive); !d.stopping && (most == 0 || len(d.aloft) < most); {
		var next *ticket
		// Until it is read, a formula's size is not known.
		if d.unsent > 8*int(d.mostReaders) {
			return
		}
		for _, l := range d.lines {
			if l.waiting.Len() == 0 || l.aloft >= window {
				continue
			}
			head := l.waiting.Front().Value.(*ticket)
			if next == nil || most == 1 && head.arrival < next.arrival || most != 1 && l.aloft < next.line.aloft {
				next = head
			}
		}
		if next == nil {
			return
		}
		d.launch(next, nil)
	}
}

// launch takes a task out of its line. With a cause it only reports that.
func (d *Dispatcher) launch(t *ticket, cause error) {
	f := &flight{Dispatcher: d, task: t.Task, setup: d.Setup(), outcomes: make(chan jetstream.Msg, 8), missed: protocol.NewSignal(), over: make(chan struct{})}
	if f.ctx, f.cancel = context.WithCancelCause(context.Background()); cause != nil {
		f.cancel(cause)
	}
	t.line.waiting.Remove(t.place)
	t.place, t.flight, d.aloft[f] = nil, f, true
	t.line.aloft++
	d.unsent++
	d.flying.Go(func() {
		f.run()
		d.mutex.Lock()
		defer d.mutex.Unlock()
		f.land()
		t.flight = nil
		t.line.aloft--
		d.admit()
	})
}

// Snapshot returns the workers and the jobs that they have in progress.
func (d *Dispatcher) Snapshot() (workers []protocol.WorkerState, running []scheduler.Active) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	open := map[string]bool{}
	for f := range d.aloft {
		open[f.task.Name] = true
	}
	workers, running = []protocol.WorkerState{}, []scheduler.Active{}
	for _, p := range d.workers {
		state := protocol.WorkerState{Name: p.Name, Cores: p.Cores, Done: p.Done, Solvers: []string{}}
		for _, solver := range p.Solvers {
			state.Solvers = append(state.Solvers, solver.Name)
		}
		for _, job := range p.Running {
			if job.Worker = p.Name; open[job.File] {
				state.Running, running = state.Running+1, append(running, job)
			}
		}
		workers = append(workers, state)
	}
	return workers, running
}
