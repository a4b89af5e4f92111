package watcher

// The watcher's side of a session: its notice, the lanes, and who the workers are.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/learner"
)

const (
	// A lack is logged once, so the one that an upgrade mends has a subject of its own.
	findWorker, findVerifier = "find a worker", "find a worker that checks proofs"
	// noWorkerGrace is how long jobs may lack a worker before that is a fault.
	noWorkerGrace = 3 * time.Second
)

// serve is a session. When leaving closes, it tidies up and calls done.
func (d *Dispatcher) serve(s *protocol.Session, leaving <-chan struct{}, done func()) error {
	d.opened.Clear()
	if _, err := d.ownNotice(s); err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
		return err
	}
	for _, step := range []func(*protocol.Session) error{(*protocol.Session).Declare, d.findCopied, d.copyHistory} {
		if err := step(s); err != nil {
			return err
		}
	}
	if _, err := d.listJobs(s); err != nil { // what an earlier watcher has left must be known before a job is sent
		return err
	}
	// The letters have their consumer before any lane or worker can take the last that an account allows.
	letters, err := openLetters(s)
	if err != nil {
		return err
	}
	if err := d.checkIn(s); err != nil && !errors.As(err, new(laneError)) {
		return err
	}
	s.Ready()
	ctx, stop := context.WithCancel(s.Ctx)
	defer stop()
	var loops, receiving sync.WaitGroup
	defer receiving.Wait()
	receiving.Go(func() { d.receive(s, letters) })
	repeat := func(what string, sooner protocol.Signal, step func(*protocol.Session) error) {
		loops.Go(func() { s.Repeat(ctx, what, sooner, func() error { return step(s) }) })
	}
	repeat("update the board", d.changed, d.checkIn)
	repeat("add to the history", d.learned, d.copyHistory)
	repeat("check the queues", nil, d.cleanJobs)
	repeat("check the lanes", nil, d.checkLanes)
	repeat("remove unused queues", nil, func(s *protocol.Session) error { return d.closeLanes(s, closingTime) })
	repeat("check the letters", nil, func(s *protocol.Session) error { return s.RemoveSettled(protocol.Letters, protocol.WatcherKey) })
	repeat("remove objects", nil, d.cleanObjects)
	repeat("remove objects", nil, (*protocol.Session).RemoveStrays)
	select {
	case <-s.Ctx.Done():
		loops.Wait()
	case <-leaving:
		stop()
		loops.Wait()
		if d.copyHistory(s) == nil && d.checkIn(s) == nil && d.cleanJobs(s) == nil && d.cleanObjects(s) == nil {
			_ = d.closeLanes(s, 0) // or else short runs would leave ever more
			s.Leave(protocol.WatcherKey)
		}
		done()
	}
	return nil
}

// ownNotice keeps a second watcher from touching the first one's cluster.
func (d *Dispatcher) ownNotice(s *protocol.Session) (protocol.Entry, error) {
	var last protocol.Notice
	entry, err := s.Look(protocol.WatcherKey, &last)
	if entry.Present && last.Watcher != d.identity {
		err = protocol.Unusable{Reason: fmt.Sprintf("it has another watcher, %s; give this one and its workers another --cluster", last.Watcher)}
	}
	return entry, err
}

// checkIn is one beat.
func (d *Dispatcher) checkIn(s *protocol.Session) error {
	entry, err := d.ownNotice(s)
	if err != nil {
		return err
	}
	workers, err := d.roster.update(s)
	if err != nil {
		return err
	}
	n := protocol.Notice{Format: protocol.Format, Watcher: d.identity, Storage: d.conn.Storage.Load()}
	if n.Distrusted, err = d.Store.Distrusted(); err != nil {
		return err
	}
	n.Workers, n.Withdrawn = len(workers), d.updateWorkers(workers)
	lanes, needed := d.reviewLanes()
	d.checkWorkers(workers, needed)
	open, closed := d.openLanes(s, lanes)
	for _, l := range open {
		n.Offer(l)
	}
	if n.Fit(s.EntryRoom(n.Workers)); entry.Present {
		err = s.Show(protocol.WatcherKey, n)
	} else {
		err = s.Show(protocol.WatcherKey, n, jetstream.WithExpectLastSequencePerSubject(entry.Revision)) // of two watchers, one wins
	}
	return cmp.Or(err, closed)
}

// updateWorkers returns their claims to jobs that nobody wants.
func (d *Dispatcher) updateWorkers(workers []protocol.Presence) (withdrawn []protocol.Claim) {
	d.tell(func(time.Time) {
		d.logChanges(d.workers, workers)
		d.workers, d.tracker.Capacity.WorkerCores = workers, 0
		for _, worker := range workers {
			d.tracker.Capacity.WorkerCores += worker.Cores
			for _, c := range worker.Claims {
				if !d.tracker.Wants(c.ID) {
					withdrawn = append(withdrawn, c)
				}
			}
		}
	})
	return withdrawn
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
	lacks := map[string]error{findWorker: nil, findVerifier: nil}
	for _, l := range needed {
		if len(workers) == 0 {
			lacks[findWorker] = errors.New("jobs are waiting; start `satfolio worker --nats`, or add --work here")
		} else if !slices.ContainsFunc(workers, func(p protocol.Presence) bool { return l.Suits(p.Profile) }) {
			subject := findWorker
			if l.Verify {
				subject = findVerifier
			}
			lacks[subject] = fmt.Errorf("jobs are waiting for one that has %s", l.Needs())
		}
	}
	if lacks[findWorker] == nil && lacks[findVerifier] == nil || d.lackingSince.IsZero() {
		d.lackingSince = time.Now()
	}
	for subject, lack := range lacks {
		if lack == nil || time.Since(d.lackingSince) > noWorkerGrace {
			d.Log.Trouble(subject, lack)
		}
	}
}
