package daemon

import (
	"errors"
	"slices"

	"satfolio/internal/folder/record"
	"satfolio/internal/state"
	"satfolio/solvers"
)

// tick does what is due about once a second.
func (d *daemon) tick() {
	// The watchdog is fed only if the scheduler answers as well.
	live := d.live()
	d.systemd.alive(d.progress.Status())

	if d.store.Displaced() {
		d.failure = errDisplaced
		return
	}
	if now := d.watched.out.Identity(); now != d.outIdentity && now != 0 {
		d.outIdentity = now
		d.log.Warn("results_displaced").Msgf("the folder %s is a new one; writing again the results that it lacks", d.watched.out)
		d.retryWhere(func(name string, _ record.Record) bool { return !d.doorOf(name).out.Has(name) })
	}
	d.retryUnblocked()
	if setup := d.current(); slices.ContainsFunc(setup.All, (*solvers.Solver).Changed) {
		d.log.Trouble("use a solver that has changed", d.adopt(setup.Settings, solverChanged))
	}
	// The store can be busy for seconds, which must not hold up this goroutine.
	if !d.maintaining {
		d.maintaining = true
		forgotten, expired := d.takeForgotten(), d.lookOverSubmissions()
		d.maintenance.Go(func() {
			d.writeStatus(live)
			d.desk.expire(expired)
			err := d.maintainStore(forgotten)
			distrusted, listErr := d.store.Distrusted()
			d.mailbox.post(func() { d.maintained(distrusted, listErr == nil, errors.Join(err, listErr)) })
		})
	}
}

func (d *daemon) takeForgotten() []string {
	forgotten := slices.DeleteFunc(d.forgotten, func(name string) bool {
		_, recorded := d.records[name]
		return recorded || d.inputs[name] != nil // it is back
	})
	d.forgotten = nil
	return forgotten
}

func (d *daemon) maintainStore(forgotten []string) error {
	settings := d.current().Settings
	byShelf := map[string][]string{}
	for _, name := range forgotten {
		shelf := d.doorOf(name).shelf
		byShelf[shelf] = append(byShelf[shelf], name)
	}
	for shelf, names := range byShelf {
		if err := d.store.ForgetFiles(shelf, names); err != nil {
			return err
		}
	}
	return errors.Join(d.catchUp(), d.savePolicy(), d.store.Prune(max(settings.KeepJobs, settings.History)))
}

func (d *daemon) maintained(distrusted []state.Distrust, listed bool, err error) {
	d.maintaining = false
	if refused := (*state.RefusedError)(nil); errors.As(err, &refused) {
		d.failure = refused
		return
	}
	d.log.Trouble("keep the store up to date", err)
	if listed && !slices.Equal(distrusted, d.distrusted) {
		d.distrusted = distrusted
		d.scheduler.SetDistrusted(distrusted)
		d.retryWhatIsDue()
	}
}
