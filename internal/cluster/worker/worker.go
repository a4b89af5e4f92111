// Package worker is the side of a cluster that solves. It takes jobs from the
// server, hands them to an engine and sends their outcomes to the watcher.
//
// May import: learner, internal/cluster/protocol, internal/formula/cnf, internal/formula/dimacs, internal/results,
// internal/scheduler/..., internal/state, internal/trust, internal/view/eventlog
package worker

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/scheduler/decide"
	"satfolio/internal/state"
	"satfolio/internal/trust"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

const (
	// stopGrace is how long a worker tries to hand a job back, also when it is told to stop.
	stopGrace = 3 * time.Second
	// longestCatchUp bounds the wait for the history, as a busy stream may never pause.
	longestCatchUp = 30 * time.Second
)

// Engine is what solves a worker's jobs; *scheduler.Scheduler is one.
type Engine interface {
	Submit(scheduler.Task) (cancel func(cause error))
	Room(priority float64) decide.Room
	Snapshot() (active []scheduler.Active, general learner.Task)
	Learn([]learner.Observation)
	SetDistrusted([]state.Distrust)
}

// Host is what a Worker needs of the process around it.
type Host struct {
	Log   *eventlog.Log
	Setup func() *scheduler.Setup
	// Finished is told of each result that was sent.
	Finished func(*results.Result)
	// Watching is true inside the watcher, whose engine has the store to learn
	// from and shares its log.
	Watching bool
}

// Worker feeds an engine from the server. It keeps nothing on disk but proofs
// in the making, and is the Knowledge of an engine that has no store.
type Worker struct {
	Host
	Engine Engine
	name   string
	key    string
	conn   *protocol.Connection
	// sending outlasts Run's context by the stopGrace.
	sending    context.Context
	disconnect context.CancelFunc
	room       protocol.Signal

	// These belong to the session.
	learned      uint64
	historyBegan time.Time

	mutex sync.Mutex
	jobs  []*job
	lanes []protocol.Lane
	// distrusted is the watcher's list, and caught what this worker has yet to see there.
	distrusted, caught []state.Distrust
	done               int
	stopping           bool
}

// New checks the settings. Set Engine before Run.
func New(host Host) (*Worker, error) {
	settings := host.Setup().Settings
	w := &Worker{Host: host, name: settings.WorkerName(), key: protocol.WorkerKeys + rand.Text(), room: protocol.NewSignal()}
	w.sending, w.disconnect = context.WithCancel(context.Background())
	var err error
	w.conn, err = protocol.NewConnection(settings, "worker "+w.name, host.Log)
	return w, err
}

// Address is the server's, without secrets.
func (w *Worker) Address() string { return w.conn.Address }

// Run takes jobs until the context ends, and then hands back those in progress.
// The engine must run until it returns.
func (w *Worker) Run(ctx context.Context) {
	var keeping sync.WaitGroup
	keeping.Go(func() { w.conn.Keep(w.sending, func(s *protocol.Session) error { return w.serve(ctx, s) }) })
	keeping.Go(w.beat)
	<-ctx.Done()
	defer time.AfterFunc(stopGrace, w.disconnect).Stop()
	w.mutex.Lock()
	w.stopping = true
	w.mutex.Unlock()
	for _, j := range w.allJobs() {
		j.cancel(errHandedBack)
	}
	w.awaitIdle(context.Background())
	if s := w.conn.Session(); s == nil || !s.Conn.IsConnected() {
		w.disconnect()
	}
	keeping.Wait()
	w.conn.Close()
}

func (w *Worker) serve(working context.Context, s *protocol.Session) error {
	if err := w.checkIn(s); w.Watching && errors.Is(err, jetstream.ErrStreamNotFound) {
		return nil // its own watcher is setting the cluster up, or says why it cannot
	} else if err != nil {
		return err
	}
	s.Ready()
	present, leave := context.WithCancel(s.Ctx)
	defer leave()
	var checking, following sync.WaitGroup
	defer following.Wait()
	checking.Go(func() { s.Repeat(present, "update the board", nil, func() error { return w.checkIn(s) }) })
	if !w.Watching {
		informed := protocol.NewSignal()
		following.Go(func() { w.follow(s, informed) })
		select {
		case <-informed:
		case <-working.Done():
		case <-s.Ctx.Done():
		case <-time.After(longestCatchUp):
		}
	}
	w.takeJobs(working, s)
	w.awaitIdle(s.Ctx)
	leave()
	if checking.Wait(); s.Ctx.Err() == nil { // no check-in may follow the goodbye
		s.Leave(w.key)
		w.disconnect()
	}
	return nil
}

// beat keeps the jobs this worker's. One whose formula or result is stuck on its way
// gets no heartbeat, so that another worker may have better luck with it.
func (w *Worker) beat() {
	for ; w.sending.Err() == nil; protocol.Pause(w.sending, protocol.Beat) {
		for _, j := range w.allJobs() {
			if !j.stuck.Load() {
				_ = j.delivery().InProgress() // the connection reports its own loss
			}
		}
	}
}

func (w *Worker) awaitIdle(ctx context.Context) {
	for ctx.Err() == nil && len(w.allJobs()) > 0 {
		protocol.Pause(ctx, 5*time.Millisecond)
	}
}

// checkIn reads the watcher's notice and shows this worker.
func (w *Worker) checkIn(s *protocol.Session) error {
	p := protocol.Presence{Name: w.name}
	w.mutex.Lock()
	jobs := slices.Clone(w.jobs)
	for _, j := range jobs {
		p.Claims = append(p.Claims, j.claim)
	}
	p.Done = w.done
	w.mutex.Unlock()

	var n protocol.Notice
	entry, err := s.Look(protocol.WatcherKey, &n)
	switch {
	case err != nil:
		return err
	case n.Format > protocol.Format:
		return protocol.Unusable{Reason: fmt.Sprintf("its watcher is a newer satfolio, with format %d against this one's %d; upgrade this worker", n.Format, protocol.Format)}
	case entry.Present:
		w.applyNotice(n)
	}
	for i, j := range jobs {
		if slices.Contains(n.Withdrawn, p.Claims[i]) {
			j.withdraw(errWithdrawn)
			j.cancel(errWithdrawn)
		}
	}
	p.Running, _ = w.Engine.Snapshot()
	p.Profile = w.profile()
	p.Fit(s.EntryRoom(n.Workers))
	return s.Show(w.key, p)
}

func (w *Worker) applyNotice(n protocol.Notice) {
	w.conn.Storage.Store(n.Storage)
	w.mutex.Lock()
	changed := !slices.Equal(n.Distrusted, w.distrusted)
	w.caught = slices.DeleteFunc(w.caught, func(liar state.Distrust) bool { return state.Distrusts(n.Distrusted, liar.Solver, liar.Version) })
	w.lanes, w.distrusted = n.Offered(), n.Distrusted
	all := slices.Concat(w.distrusted, w.caught)
	w.mutex.Unlock()
	if changed && !w.Watching {
		w.Engine.SetDistrusted(all)
	}
	w.room.Raise()
}

// profile leaves out the solvers that are set aside, so that their jobs go elsewhere.
func (w *Worker) profile() protocol.Profile {
	setup := w.Setup()
	w.mutex.Lock()
	distrusted := slices.Concat(w.distrusted, w.caught)
	w.mutex.Unlock()
	p := protocol.Profile{Cores: setup.Cores, Solvers: scheduler.TaskFor(trust.Trusted(distrusted, setup.All), setup.Settings.Terms, nil, 0).Solvers, Checker: len(setup.Settings.ProofChecker) > 0, Verifies: true}
	for _, solver := range setup.All {
		if solver.Proves() {
			p.Provers = append(p.Provers, solver.Name)
		}
		if solver.ProvesWith(setup.ChecksDSR()) {
			p.DSRProvers = append(p.DSRProvers, solver.Name)
		}
	}
	return p
}

// Answer knows none: the watcher has looked before it sent the job.
func (*Worker) Answer(string) (*state.Answer, error) { return nil, nil }

// Distrust tells the watcher, which tells all workers.
func (w *Worker) Distrust(liar state.Distrust) error {
	liar.Reason += ", on worker " + w.name
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.caught = append(w.caught, liar)
	go w.tell(w.sending, protocol.KindDistrust, "all", liar)
	return nil
}

// tell sends a letter that no job depends on.
func (w *Worker) tell(ctx context.Context, kind, id string, message any) {
	errand := w.conn.Errand(ctx, "write to the watcher")
	defer errand.End()
	_ = errand.Write(kind, id, message)
}
