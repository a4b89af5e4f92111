// Package worker is the side of a cluster that solves. It takes jobs from the
// server, hands them to an engine and sends their outcomes to the watcher.
//
// May import: learner, internal/cluster/protocol, internal/formula/cnf,
// internal/results, internal/scheduler/..., internal/state, internal/view/eventlog
package worker

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"time"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/scheduler/decide"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

// stopGrace is how long a worker that is told to stop tries to hand its jobs back.
const stopGrace = 3 * time.Second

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
	jobs  map[string]*job
	lanes []protocol.Lane
	// distrusted is the watcher's list, and caught what this worker has yet to see there.
	distrusted, caught []state.Distrust
	done               int
	stopping           bool
}

// New checks the settings. Set Engine before Run.
func New(host Host) (*Worker, error) {
	settings := host.Setup().Settings
	w := &Worker{Host: host, name: settings.WorkerName(), key: protocol.WorkerKeys + rand.Text(), room: protocol.NewSignal(), jobs: map[string]*job{}}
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
	<-ctx.Done()
	defer time.AfterFunc(stopGrace, w.disconnect).Stop()
	w.mutex.Lock()
	w.stopping = true
	jobs := w.allJobs()
	w.mutex.Unlock()
	for _, j := range jobs {
		j.cancel(errHandedBack)
	}
	w.awaitIdle(context.Background())
	if s, _ := w.conn.Session(); s == nil {
		w.disconnect()
	}
	keeping.Wait()
	w.conn.Close()
}

func (w *Worker) serve(working context.Context, s *protocol.Session) error {
	if err := s.Join(); err != nil {
		return err
	}
	if !w.Watching {
		stopFollowing, err := w.follow(s)
		if err != nil {
			return err
		}
		defer stopFollowing()
	}
	if err := w.checkIn(s); err != nil {
		s.Abort(err)
		return err
	}
	s.Ready()
	var checking sync.WaitGroup
	var turn sync.Mutex // no check-in may follow the goodbye
	checking.Go(func() {
		s.Repeat(nil, func() error {
			turn.Lock()
			defer turn.Unlock()
			return w.checkIn(s)
		})
	})
	defer checking.Wait()
	if err := w.takeJobs(working, s); err != nil || s.Ctx.Err() != nil {
		s.Abort(err)
		return err
	}
	w.awaitIdle(s.Ctx)
	turn.Lock()
	defer turn.Unlock()
	_ = s.Board.Delete(s.Ctx, w.key) // or else it expires
	w.disconnect()
	return nil
}

func (w *Worker) awaitIdle(ctx context.Context) {
	for ; ctx.Err() == nil; protocol.Pause(ctx, 5*time.Millisecond) {
		w.mutex.Lock()
		idle := len(w.jobs) == 0
		w.mutex.Unlock()
		if idle {
			return
		}
	}
}

// checkIn is one beat: it keeps the jobs this worker's, reads the watcher's notice and shows itself.
func (w *Worker) checkIn(s *protocol.Session) error {
	if err := s.Ctx.Err(); err != nil {
		return err
	}
	p := protocol.Presence{Name: w.name}
	w.mutex.Lock()
	jobs := w.allJobs()
	for _, j := range jobs {
		p.Claims = append(p.Claims, j.claim)
		_ = j.message.InProgress() // the next call reports a lost connection
	}
	p.Done = w.done
	w.mutex.Unlock()

	var n protocol.Notice
	revision, err := s.Look(protocol.WatcherKey, &n)
	switch {
	case err != nil:
		return err
	case n.Format > protocol.Format:
		return fmt.Errorf("its watcher is a newer satfolio, with format %d against this one's %d; upgrade this worker", n.Format, protocol.Format)
	case revision != 0:
		w.applyNotice(n)
	}
	for i, j := range jobs {
		if slices.Contains(n.Withdrawn, p.Claims[i]) {
			j.cancel(errWithdrawn)
		}
	}
	p.Running, _ = w.Engine.Snapshot()
	p.Profile = w.profile()
	text, _ := json.Marshal(p)
	_, err = s.Board.Put(s.Ctx, w.key, text)
	return err
}

func (w *Worker) applyNotice(n protocol.Notice) {
	w.mutex.Lock()
	changed := !slices.Equal(n.Distrusted, w.distrusted)
	w.caught = slices.DeleteFunc(w.caught, func(liar state.Distrust) bool { return state.Distrusts(n.Distrusted, liar.Solver, liar.Version) })
	w.lanes, w.distrusted = n.Lanes, n.Distrusted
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
	p := protocol.Profile{Cores: setup.Cores, Solvers: scheduler.TaskFor(setup.All, setup.Settings.Terms, nil, 0).Solvers, Checker: len(setup.Settings.ProofChecker) > 0}
	p.Solvers = slices.DeleteFunc(p.Solvers, func(s learner.Solver) bool { return state.Distrusts(distrusted, s.Name, s.Version) })
	for _, solver := range setup.All {
		if solver.Proves() {
			p.Provers = append(p.Provers, solver.Name)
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
	go w.tell(protocol.KindDistrust, "all", liar)
	return nil
}

// tell reports whether the server has the message, which it has unless the worker stops first.
func (w *Worker) tell(kind, id string, message any) bool {
	return w.conn.Persist(w.sending, "send results to the NATS server", func(ctx context.Context, s *protocol.Session) error { return s.Write(ctx, kind, id, message) }) == nil
}
