package daemon

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"satfolio/configs"
	clusterworker "satfolio/internal/cluster/worker"
	"satfolio/internal/folder/proofdir"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/eventlog"
	"satfolio/internal/view/progress"
	"satfolio/solvers"
)

// worker is a scheduler whose jobs come from a watcher on another machine.
type worker struct {
	log       *eventlog.Log
	scheduler *scheduler.Scheduler
	setup     atomic.Pointer[scheduler.Setup]
	progress  progress.Counter
	systemd   notifier
}

// Work solves the jobs of a watcher, through the NATS server in the settings,
// until the context ends.
func Work(ctx context.Context, options Options) error {
	settings, err := options.Load()
	if err != nil {
		return err
	} else if settings.NATS == "" {
		return errors.New("a worker needs the watcher's server, as in --nats nats://host:4222")
	}
	w := &worker{log: eventlog.New(options.Log, settings.LogFormat, settings.LogLevel)}
	setup, err := workerSetup(settings)
	if err != nil {
		return err
	}
	w.setup.Store(setup)
	source, err := clusterworker.New(clusterworker.Host{Log: w.log, Setup: w.setup.Load, Finished: func(r *results.Result) { w.progress.Finished(w.log, r) }})
	if err != nil {
		return err
	}
	proofdir.RemoveStale(settings.State)
	w.scheduler = scheduler.New(setup, source, w.log)
	source.Engine = w.scheduler
	defer runScheduler(w.scheduler)()

	w.log.Info("ready").Str("worker", settings.WorkerName()).Str("policy", settings.Policy).Strs("solvers", scheduler.Names(setup.All)).
		Int("cores", setup.Cores).Int64("memory_bytes", setup.Memory).
		Msgf("worker %s, %s, for the watcher at %s", settings.WorkerName(), describeSolvers(setup), source.Address())
	w.scheduler.Announce("start")
	w.systemd.ready()
	var running sync.WaitGroup
	running.Go(func() { source.Run(ctx) })
	w.loop(ctx, options)
	w.systemd.stopping()
	running.Wait()
	w.scheduler.Announce("exit")
	return nil
}

// workerSetup leaves it to each job whether a proof is wanted.
func workerSetup(settings *configs.Settings) (*scheduler.Setup, error) {
	own := *settings
	own.Proof = false
	return scheduler.NewSetup(&own)
}

func (w *worker) loop(ctx context.Context, options Options) {
	ticker := time.NewTicker(w.systemd.interval())
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-options.Reload:
			reloadWith(w.log, &w.systemd, options, w.adopt)
		case <-ticker.C:
			active, _ := w.scheduler.Snapshot()
			w.progress.Open.Store(int64(len(active)))
			w.systemd.alive(w.progress.Status())
			if setup := w.setup.Load(); slices.ContainsFunc(setup.All, (*solvers.Solver).Changed) {
				w.log.Trouble("use a solver that has changed", w.adopt(setup.Settings, solverChanged))
			}
		}
	}
}

func (w *worker) adopt(settings *configs.Settings, why string) error {
	old := w.setup.Load()
	fixed := settings.KeepFixed(old.Settings)
	// A new policy would start cold, as the history is read only once.
	if settings.Policy != old.Settings.Policy || scheduler.PolicyOptions(settings) != scheduler.PolicyOptions(old.Settings) {
		fixed = append(fixed, "policy")
	}
	warnOfFixed(w.log, fixed)
	setup, err := workerSetup(settings)
	if err != nil {
		return err
	}
	setup.Policy = old.Policy
	w.setup.Store(setup)
	w.scheduler.Configure(setup)
	logReloaded(w.log, setup, why+"; "+describeSolvers(setup))
	return nil
}
