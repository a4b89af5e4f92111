package daemon

import (
	"errors"
	"slices"
	"strings"

	"satfolio/configs"
	"satfolio/internal/engine"
	"satfolio/internal/store"
	"satfolio/solvers"
)

// tick does what is due about once a second.
func (d *daemon) tick() {
	// The watchdog is fed only if the engine answers as well.
	live := d.live()
	d.systemd.alive(d.tally.status())

	if d.store.Displaced() {
		d.failure = errDisplaced
		return
	}
	if now := d.out.Identity(); now != d.outIdentity && now != 0 {
		d.outIdentity = now
		d.log.Warn("results_displaced").Msgf("the folder %s is a new one; writing again the results that it lacks", d.out)
		d.retryWhere(func(name string, _ record) bool { return !d.out.Has(name) })
	}
	if setup := d.current(); slices.ContainsFunc(setup.All, (*solvers.Solver).Changed) {
		changed, err := engine.NewSetup(setup.Settings)
		if err == nil {
			err = d.adopt(changed, "a solver's program has changed")
		}
		d.log.Trouble("use a solver that has changed", err)
	}
	// The store can be busy for seconds, which must not hold up this goroutine.
	if !d.sweeping {
		d.sweeping = true
		forgotten := d.takeForgotten()
		d.sweeps.Go(func() {
			d.share(live)
			err := d.housekeep(forgotten)
			distrusted, listErr := d.store.Distrusted()
			d.mailbox.post(func() { d.swept(distrusted, listErr == nil, errors.Join(err, listErr)) })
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

func (d *daemon) housekeep(forgotten []string) error {
	settings := d.current().Settings
	if len(forgotten) > 0 {
		if err := d.store.ForgetFiles(string(d.out), forgotten); err != nil {
			return err
		}
	}
	return errors.Join(d.catchUp(), d.savePolicy(), d.store.Prune(max(settings.KeepJobs, settings.History)))
}

func (d *daemon) swept(distrusted []store.Distrust, listed bool, err error) {
	d.sweeping = false
	if refused := (*store.RefusedError)(nil); errors.As(err, &refused) {
		d.failure = refused
		return
	}
	d.log.Trouble("keep the store up to date", err)
	if listed && !slices.Equal(distrusted, d.distrusted) {
		d.distrusted = distrusted
		d.engine.SetDistrusted(distrusted)
		d.retryWhatIsDue()
	}
}

// reload applies the settings anew, or keeps the old ones.
func (d *daemon) reload() {
	d.systemd.reloading()
	defer d.systemd.ready()
	settings, err := d.options.Load()
	var setup *engine.Setup
	if err == nil {
		if fixed := keepFixed(settings, d.current().Settings); len(fixed) > 0 {
			d.log.Warn("restart_needed").Strs("settings", fixed).Msgf("a change of %s takes effect at the next start", strings.Join(fixed, ", "))
		}
		setup, err = engine.NewSetup(settings)
	}
	if err == nil {
		err = d.adopt(setup, "settings reloaded")
	}
	if err != nil {
		d.log.Error("reload_failed").Err(err).Msgf("keeping the old settings: %v", err)
	}
}

func (d *daemon) adopt(setup *engine.Setup, why string) error {
	if err := d.reconfigure(setup); err != nil {
		return err
	}
	d.log.Configure(setup.Settings.LogFormat, setup.Settings.LogLevel)
	names := engine.Names(setup.SolversFor(setup.Settings.Terms))
	d.log.Info("reloaded").Strs("solvers", names).Int("cores", setup.Cores).Msgf("%s; solving with %s on %d cores", why, strings.Join(names, ", "), setup.Cores)
	d.retryWhatIsDue()
	return nil
}

// keepFixed undoes changes to the settings that need a restart, and names them.
func keepFixed(settings, old *configs.Settings) (fixed []string) {
	keep(&fixed, "watch", &settings.Watch, old.Watch)
	keep(&fixed, "out", &settings.Out, old.Out)
	keep(&fixed, "state", &settings.State, old.State)
	keep(&fixed, "listen", &settings.Listen, old.Listen)
	keep(&fixed, "once", &settings.Once, old.Once)
	keep(&fixed, "follow-symlinks", &settings.FollowSymlinks, old.FollowSymlinks)
	keep(&fixed, "answered", &settings.Answered, old.Answered)
	keep(&fixed, "answered-folder", &settings.AnsweredFolder, old.AnsweredFolder)
	return fixed
}

func keep[T comparable](changed *[]string, key string, value *T, old T) {
	if *value != old {
		*value, *changed = old, append(*changed, key)
	}
}
