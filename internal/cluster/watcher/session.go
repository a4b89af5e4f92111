package watcher

// The watcher's side of a session: its notice, the lanes, and who the workers are.

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/learner"
)

const (
	findWorker = "find a worker"
	// noWorkerGrace is how long jobs may lack a worker before that is a fault.
	noWorkerGrace = 3 * time.Second
)

type sessionState struct {
	opened       map[string]bool // lanes that have their consumer
	solvers      []learner.Solver
	lackingSince time.Time
	cleanupState
}

// serve is a session. When leaving closes, it tidies up and calls done.
func (d *Dispatcher) serve(s *protocol.Session, leaving <-chan struct{}, done func()) error {
	d.opened = map[string]bool{}
	var stopReceiving func()
	for _, step := range []func(*protocol.Session) error{
		d.checkSoleWatcher,
		func(s *protocol.Session) error { return s.Declare(d.Setup().Settings) },
		d.findCopied, d.copyHistory, d.inherit, d.checkIn,
		func(s *protocol.Session) (err error) { stopReceiving, err = d.receive(s); return err },
	} {
		if err := step(s); err != nil {
			return err
		}
	}
	s.Ready()
	var turn sync.RWMutex // the last round waits for all loops
	var loops sync.WaitGroup
	for sooner, step := range map[protocol.Signal]func(*protocol.Session) error{d.changed: d.checkIn, d.learned: d.copyHistory, nil: d.cleanObjects} {
		loops.Go(func() {
			s.Repeat(sooner, func() error {
				turn.RLock()
				defer turn.RUnlock()
				return step(s)
			})
		})
	}
	select {
	case <-s.Ctx.Done():
	case <-leaving:
		turn.Lock()
		if d.copyHistory(s) == nil && d.checkIn(s) == nil && d.cleanObjects(s) == nil {
			_ = s.Board.Delete(s.Ctx, protocol.WatcherKey) // or else it expires
		}
		done()
		turn.Unlock()
	}
	loops.Wait()
	stopReceiving()
	return nil
}

// checkSoleWatcher keeps a second watcher from touching the first one's cluster.
func (d *Dispatcher) checkSoleWatcher(s *protocol.Session) error {
	if s.Join() != nil {
		return nil // there is no cluster yet, or declaring it will say why
	}
	_, err := d.ownNotice(s)
	return err
}

func (d *Dispatcher) ownNotice(s *protocol.Session) (revision uint64, err error) {
	var last protocol.Notice
	if revision, err = s.Look(protocol.WatcherKey, &last); revision != 0 && last.Watcher != d.identity {
		err = fmt.Errorf("it has another watcher, %s; give this one and its workers another --cluster", last.Watcher)
	}
	return revision, err
}

// checkIn is one beat.
func (d *Dispatcher) checkIn(s *protocol.Session) error {
	revision, err := d.ownNotice(s)
	if err != nil {
		return err
	}
	workers, err := listWorkers(s)
	if err != nil {
		return err
	}
	n := protocol.Notice{Format: protocol.Format, Watcher: d.identity}
	if n.Distrusted, err = d.Store.Distrusted(); err != nil {
		return err
	}
	var needed []protocol.Lane
	n.Lanes, needed, n.Withdrawn = d.updateWorkers(workers)
	d.checkWorkers(workers, needed)
	if err := d.openLanes(s, n.Lanes); err != nil {
		return err
	}
	text, _ := json.Marshal(n)
	if revision == 0 {
		_, err = s.Board.Create(s.Ctx, protocol.WatcherKey, text)
	} else {
		_, err = s.Board.Update(s.Ctx, protocol.WatcherKey, text, revision)
	}
	if err != nil {
		return err
	}
	return d.cleanJobs(s)
}

func listWorkers(s *protocol.Session) (workers []protocol.Presence, err error) {
	board, err := s.List("KV_" + s.Stream("board"))
	if err != nil {
		return nil, err
	}
	for subject := range board.Subjects {
		if key := strings.TrimPrefix(subject, "$KV."+s.Stream("board")+"."); strings.HasPrefix(key, protocol.WorkerKeys) {
			var p protocol.Presence
			if revision, err := s.Look(key, &p); err != nil {
				return nil, err
			} else if revision != 0 {
				workers = append(workers, p)
			}
		}
	}
	slices.SortFunc(workers, func(a, b protocol.Presence) int { return cmp.Compare(a.Name, b.Name) })
	return workers, nil
}

// updateWorkers returns all lanes, those that have jobs, and the claims to jobs that nobody wants.
func (d *Dispatcher) updateWorkers(workers []protocol.Presence) (all, needed []protocol.Lane, withdrawn []protocol.Claim) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.logChanges(d.workers, workers)
	d.workers = workers
	d.admit()
	for _, worker := range workers {
		for _, c := range worker.Claims {
			if !d.wants(c.ID) {
				withdrawn = append(withdrawn, c)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(d.lanes)) {
		all = append(all, d.lanes[name])
	}
	for _, j := range d.byID {
		if !slices.ContainsFunc(needed, j.lane.Equals) {
			needed = append(needed, j.lane)
		}
	}
	return all, needed, withdrawn
}

func (d *Dispatcher) logChanges(before, now []protocol.Presence) {
	lacking := func(from, in []protocol.Presence) []protocol.Presence {
		return slices.DeleteFunc(slices.Clone(from), func(p protocol.Presence) bool {
			_, found := slices.BinarySearchFunc(in, p.Name, func(other protocol.Presence, name string) int { return cmp.Compare(other.Name, name) })
			return found
		})
	}
	for _, p := range lacking(now, before) {
		d.Log.Info("worker_joined").Str("worker", p.Name).Int("cores", p.Cores).Msgf("worker %s has joined with %d cores", p.Name, p.Cores)
	}
	for _, p := range lacking(before, now) {
		d.Log.Info("worker_left").Str("worker", p.Name).Msgf("worker %s has left", p.Name)
	}
}

func (d *Dispatcher) checkWorkers(workers []protocol.Presence, needed []protocol.Lane) {
	var solvers []learner.Solver
	for _, worker := range workers {
		for _, solver := range worker.Solvers {
			if !slices.ContainsFunc(solvers, func(other learner.Solver) bool { return other.Name == solver.Name }) {
				solvers = append(solvers, solver)
			}
		}
	}
	if len(solvers) > 0 && !slices.Equal(solvers, d.solvers) {
		d.solvers = solvers
		d.Staffed(solvers)
	}
	var lack error
	for _, l := range needed {
		if len(workers) == 0 {
			lack = errors.New("jobs are waiting; start `satfolio worker --nats`, or add --work here")
		} else if !slices.ContainsFunc(workers, func(p protocol.Presence) bool { return l.Suits(p.Profile) }) {
			lack = fmt.Errorf("jobs are waiting for one that has %s", l.Needs())
		}
	}
	if lack == nil || d.lackingSince.IsZero() {
		d.lackingSince = time.Now()
	}
	if lack == nil || time.Since(d.lackingSince) > noWorkerGrace {
		d.Log.Trouble(findWorker, lack)
	}
}

func (d *Dispatcher) openLanes(s *protocol.Session, lanes []protocol.Lane) error {
	for _, l := range lanes {
		if d.opened[l.Name()] {
			continue
		}
		_, err := s.JS.CreateOrUpdateConsumer(s.Ctx, s.Stream("jobs"), jetstream.ConsumerConfig{
			Durable: l.Name(), FilterSubject: s.Subject("jobs", l.Name(), "*"),
			AckPolicy: jetstream.AckExplicitPolicy, AckWait: d.Setup().Settings.WorkerTimeout, MaxAckPending: protocol.MostMessages, MaxWaiting: 1 << 16,
		})
		if err != nil {
			return err
		}
		d.opened[l.Name()] = true
	}
	return nil
}
