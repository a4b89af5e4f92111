package daemon

import (
	"context"
	"time"

	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

// leastWait is for the store also under a short deadline, as even a sound one takes a moment.
const leastWait = 500 * time.Millisecond

// borrowService starts a service on the store, if that is sound and at hand.
func borrowService(ctx context.Context, setup *scheduler.Setup, log *eventlog.Log) (*service, error) {
	wait := state.Patience
	if deadline := setup.Settings.Deadline; deadline > 0 {
		wait = min(wait, max(deadline/4, leastWait))
	}
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	db, err := state.Borrow(ctx, setup.Settings.State)
	if err != nil {
		return nil, err
	}
	s, err := startService(setup, db, log)
	if err != nil {
		db.Close()
	}
	return s, err
}

// standInService starts a service that learns nothing, for a state folder that cannot be used.
func standInService(ctx context.Context, setup *scheduler.Setup, folder string, log *eventlog.Log) (s *service, err error) {
	// The policy may have taken in half of a damaged history.
	if setup.Policy, err = learner.New(setup.Settings.Policy, scheduler.PolicyOptions(setup.Settings)); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, leastWait)
	defer cancel()
	db, err := state.StandIn(ctx, folder)
	if err != nil {
		return nil, err
	}
	return startService(setup, db, log)
}
