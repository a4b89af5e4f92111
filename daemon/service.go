// Package daemon is satfolio at work: Run serves a watched folder, and Solve
// one formula. Both learn into the same store. Work solves for a Run elsewhere.
//
// May import: configs, learner, solvers, internal/api/..., internal/cluster/..., internal/disk,
// internal/folder/..., internal/formula/..., internal/rehearsal, internal/results, internal/sandbox,
// internal/scheduler, internal/state, internal/trust, internal/view/...
package daemon

import (
	"context"
	"encoding"
	"math"
	"sync"
	"time"

	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/internal/trust"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

// service is a scheduler joined to a store. The policy learns only by following
// the store's history, so it learns from other processes as it does from this one.
type service struct {
	log       *eventlog.Log
	store     *state.Store
	scheduler *scheduler.Scheduler
	stop      func()

	mutex   sync.Mutex
	setup   *scheduler.Setup
	learned int64 // seq of the last observation given to the policy
	saved   int64
}

func startService(setup *scheduler.Setup, db *state.Store, log *eventlog.Log) (*service, error) {
	s := &service{log: log, store: db, setup: setup}
	var err error
	if s.learned, err = restore(setup, db); err != nil {
		return nil, err
	}
	s.saved = s.learned
	distrusted, err := db.Distrusted()
	if err != nil {
		return nil, err
	}
	for _, d := range trust.Implied(distrusted) {
		if !state.Distrusts(distrusted, d.Solver, d.Version) {
			log.Trouble("write to the store", db.Distrust(d))
		}
	}
	db.Caught = func(liar state.Distrust, file string) { trust.LogLiar(log, liar, file) }
	s.scheduler = scheduler.New(setup, db, log)
	s.scheduler.SetDistrusted(distrusted)
	for _, solver := range setup.All {
		if d, is := trust.Charge(distrusted, solver); is {
			log.Warn("solver_set_aside").Str("solver", solver.Name).Str("reason", d.Reason).
				Msgf("%s is not used, because of %s: %s; `satfolio solvers --trust %[1]s` takes it back", solver.Name, d.Solver, d.Reason)
		}
	}
	s.stop = runScheduler(s.scheduler)
	return s, nil
}

// runScheduler returns a function that ends the scheduler and waits for it.
func runScheduler(e *scheduler.Scheduler) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { e.Run(ctx) })
	return func() { cancel(); running.Wait() }
}

// busyPoll is how often a process that wants to end asks whether the feedback
// that its policy requires is in.
const busyPoll = 2 * time.Millisecond

func restore(setup *scheduler.Setup, db *state.Store) (int64, error) {
	return db.Restore(setup.Policy, setup.Settings.Policy, scheduler.PolicyOptions(setup.Settings))
}

func (s *service) current() *scheduler.Setup {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	return s.setup
}

// catchUp gives the policy what has been stored since the last time.
func (s *service) catchUp() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	var fresh []learner.Observation
	seq, err := s.store.Observations(s.learned, math.MaxInt32, func(o learner.Observation) { fresh = append(fresh, o) })
	if s.learned = seq; len(fresh) > 0 {
		s.scheduler.Learn(fresh)
	}
	return err
}

// savePolicy stores the state of a policy that the bounded history cannot rebuild.
func (s *service) savePolicy() (err error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if _, hasState := s.setup.Policy.(encoding.BinaryMarshaler); !hasState || s.saved == s.learned {
		return nil
	}
	var state []byte
	s.scheduler.WithPolicy(func(p learner.Policy) { state, err = p.(encoding.BinaryMarshaler).MarshalBinary() })
	if err == nil {
		err = s.store.SavePolicyState(s.setup.Settings.Policy, scheduler.PolicyOptions(s.setup.Settings), state, s.learned)
	}
	if err == nil {
		s.saved = s.learned
	}
	return err
}

// reconfigure moves to a new setup, whose policy takes over what was learned.
func (s *service) reconfigure(setup *scheduler.Setup) error {
	if err := s.savePolicy(); err != nil {
		return err
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if now, old := setup.Settings, s.setup.Settings; now.Policy == old.Policy && scheduler.PolicyOptions(now) == scheduler.PolicyOptions(old) {
		setup.Policy = s.setup.Policy
	} else {
		learned, err := restore(setup, s.store)
		if err != nil {
			return err
		}
		s.learned, s.saved = learned, learned
	}
	s.setup = setup
	s.scheduler.Configure(setup)
	return nil
}
