package cluster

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

	"satfolio/learner"
)

const (
	findWorker = "find a worker"
	// staffingGrace is how long jobs may lack a worker before that is a fault.
	staffingGrace = 3 * time.Second
)

type upkeep struct {
	opened    map[string]bool // lanes that have their consumer
	roster    []learner.Solver
	unstaffed time.Time
	sweeper
}

// serve is a session. When leaving closes, it tidies up and calls done.
func (d *Dispatcher) serve(s *session, leaving <-chan struct{}, done func()) error {
	d.opened = map[string]bool{}
	var stopReceiving func()
	for _, step := range []func(*session) error{
		d.checkVacancy,
		func(s *session) error { return s.declare(d.Setup().Settings) },
		d.findPlace, d.copyHistory, d.inherit, d.tend,
		func(s *session) (err error) { stopReceiving, err = d.receive(s); return err },
	} {
		if err := step(s); err != nil {
			return err
		}
	}
	s.ready()
	var turn sync.RWMutex // the last round waits for all loops
	var loops sync.WaitGroup
	for sooner, step := range map[signal]func(*session) error{d.changed: d.tend, d.learned: d.copyHistory, nil: d.sweepObjects} {
		loops.Go(func() {
			s.repeat(sooner, func() error {
				turn.RLock()
				defer turn.RUnlock()
				return step(s)
			})
		})
	}
	select {
	case <-s.ctx.Done():
	case <-leaving:
		turn.Lock()
		if d.copyHistory(s) == nil && d.tend(s) == nil && d.sweepObjects(s) == nil {
			_ = s.board.Delete(s.ctx, watcherKey) // or else it expires
		}
		done()
		turn.Unlock()
	}
	loops.Wait()
	stopReceiving()
	return nil
}

// checkVacancy keeps a second watcher from touching the first one's cluster.
func (d *Dispatcher) checkVacancy(s *session) error {
	if s.join() != nil {
		return nil // there is no cluster yet, or declaring it will say why
	}
	_, err := d.ownNotice(s)
	return err
}

func (d *Dispatcher) ownNotice(s *session) (revision uint64, err error) {
	var last notice
	if revision, err = s.look(watcherKey, &last); revision != 0 && last.Watcher != d.identity {
		err = fmt.Errorf("it has another watcher, %s; give this one and its workers another --cluster", last.Watcher)
	}
	return revision, err
}

// tend is one beat.
func (d *Dispatcher) tend(s *session) error {
	revision, err := d.ownNotice(s)
	if err != nil {
		return err
	}
	workers, err := s.workers()
	if err != nil {
		return err
	}
	n := notice{Format: format, Watcher: d.identity}
	if n.Distrusted, err = d.Store.Distrusted(); err != nil {
		return err
	}
	var needed []lane
	n.Lanes, needed, n.Withdrawn = d.takeStock(workers)
	d.checkStaff(workers, needed)
	if err := d.openLanes(s, n.Lanes); err != nil {
		return err
	}
	text, _ := json.Marshal(n)
	if revision == 0 {
		_, err = s.board.Create(s.ctx, watcherKey, text)
	} else {
		_, err = s.board.Update(s.ctx, watcherKey, text, revision)
	}
	if err != nil {
		return err
	}
	return d.sweep(s)
}

func (s *session) workers() (workers []presence, err error) {
	board, err := s.list("KV_" + s.stream("board"))
	if err != nil {
		return nil, err
	}
	for subject := range board.subjects {
		if key := strings.TrimPrefix(subject, "$KV."+s.stream("board")+"."); strings.HasPrefix(key, workerKeys) {
			var p presence
			if revision, err := s.look(key, &p); err != nil {
				return nil, err
			} else if revision != 0 {
				workers = append(workers, p)
			}
		}
	}
	slices.SortFunc(workers, func(a, b presence) int { return cmp.Compare(a.Name, b.Name) })
	return workers, nil
}

// takeStock returns all lanes, those that have jobs, and the claims to jobs that nobody wants.
func (d *Dispatcher) takeStock(workers []presence) (all, needed []lane, withdrawn []claim) {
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
	for _, f := range d.byID {
		if !slices.ContainsFunc(needed, f.lane.equals) {
			needed = append(needed, f.lane)
		}
	}
	return all, needed, withdrawn
}

func (d *Dispatcher) logChanges(before, now []presence) {
	lacking := func(from, in []presence) []presence {
		return slices.DeleteFunc(slices.Clone(from), func(p presence) bool {
			_, found := slices.BinarySearchFunc(in, p.Name, func(other presence, name string) int { return cmp.Compare(other.Name, name) })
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

func (d *Dispatcher) checkStaff(workers []presence, needed []lane) {
	var roster []learner.Solver
	for _, worker := range workers {
		for _, solver := range worker.Solvers {
			if !slices.ContainsFunc(roster, func(other learner.Solver) bool { return other.Name == solver.Name }) {
				roster = append(roster, solver)
			}
		}
	}
	if len(roster) > 0 && !slices.Equal(roster, d.roster) {
		d.roster = roster
		d.Staffed(roster)
	}
	var lack error
	for _, l := range needed {
		if len(workers) == 0 {
			lack = errors.New("jobs are waiting; start `satfolio worker --nats`, or add --work here")
		} else if !slices.ContainsFunc(workers, func(p presence) bool { return l.suits(p.profile) }) {
			lack = fmt.Errorf("jobs are waiting for one that has %s", l.needs())
		}
	}
	if lack == nil || d.unstaffed.IsZero() {
		d.unstaffed = time.Now()
	}
	if lack == nil || time.Since(d.unstaffed) > staffingGrace {
		d.Log.Trouble(findWorker, lack)
	}
}

func (d *Dispatcher) openLanes(s *session, lanes []lane) error {
	for _, l := range lanes {
		if d.opened[l.name()] {
			continue
		}
		_, err := s.js.CreateOrUpdateConsumer(s.ctx, s.stream("jobs"), jetstream.ConsumerConfig{
			Durable: l.name(), FilterSubject: s.subject("jobs", l.name(), "*"),
			AckPolicy: jetstream.AckExplicitPolicy, AckWait: d.Setup().Settings.WorkerTimeout, MaxAckPending: mostMessages, MaxWaiting: 1 << 16,
		})
		if err != nil {
			return err
		}
		d.opened[l.name()] = true
	}
	return nil
}
