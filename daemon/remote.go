package daemon

import (
	"context"
	"fmt"
	"strings"
	"sync"

	"satfolio/configs"
	"satfolio/internal/cluster/watcher"
	clusterworker "satfolio/internal/cluster/worker"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
)

// remote is the daemon's part in a cluster. The scheduler then only holds the
// policy, unless there is a worker to feed it.
type remote struct {
	*watcher.Dispatcher
	worker  *clusterworker.Worker
	cancel  context.CancelFunc
	running sync.WaitGroup
}

func watcherSetup(settings *configs.Settings) (*scheduler.Setup, error) {
	if settings.NATS != "" && !settings.Work {
		return scheduler.NewBareSetup(settings)
	}
	return scheduler.NewSetup(settings)
}

func (d *daemon) prepareRemote() (err error) {
	settings := d.current().Settings
	if settings.NATS == "" {
		return nil
	}
	r := &remote{cancel: func() {}}
	r.Dispatcher, err = watcher.NewDispatcher(watcher.Host{Log: d.log, Store: d.store, Setup: d.current, Studied: d.studied, Staffed: d.scheduler.ScheduleFor})
	if err == nil && settings.Work {
		if r.worker, err = clusterworker.New(clusterworker.Host{Log: d.log, Setup: d.current, Finished: func(*results.Result) {}, Watching: true}); err == nil {
			r.worker.Engine = d.scheduler
		}
	}
	if err == nil {
		d.remote = r
	}
	return err
}

func (r *remote) start() {
	if r == nil {
		return
	}
	var ctx context.Context
	ctx, r.cancel = context.WithCancel(context.Background())
	r.running.Go(func() { r.Run(ctx) })
	if r.worker != nil {
		r.running.Go(func() { r.worker.Run(ctx) })
	}
}

func (r *remote) stop() {
	if r != nil {
		r.cancel()
		r.running.Wait()
	}
}

// describe says who solves the jobs.
func (d *daemon) describe(setup *scheduler.Setup) string {
	switch {
	case d.remote == nil:
		return describeSolvers(setup)
	case d.remote.worker == nil:
		return "handing jobs to the workers at " + d.remote.Address()
	}
	return fmt.Sprintf("%s, and with the workers at %s", describeSolvers(setup), d.remote.Address())
}

func describeSolvers(setup *scheduler.Setup) string {
	return fmt.Sprintf("solving with %s on %d cores", strings.Join(scheduler.Names(setup.Solvers()), ", "), setup.Cores)
}
