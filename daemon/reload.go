package daemon

import (
	"strings"

	"satfolio/configs"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/eventlog"
)

const solverChanged = "a solver's program has changed"

// reloadWith applies the settings anew, or keeps the old ones.
func reloadWith(log *eventlog.Log, systemd *notifier, options Options, adopt func(settings *configs.Settings, why string) error) {
	systemd.reloading()
	settings, err := options.Load()
	if err == nil {
		err = adopt(settings, "settings reloaded")
	}
	if err != nil {
		log.Error("reload_failed").Err(err).Msgf("keeping the old settings: %v", err)
	}
	systemd.ready()
	if options.Reloaded != nil {
		options.Reloaded(err)
	}
}

func (d *daemon) adopt(settings *configs.Settings, why string) error {
	warnOfFixed(d.log, settings.KeepFixed(d.current().Settings))
	setup, err := watcherSetup(settings)
	if err != nil {
		return err
	}
	adoptSecrets := func() {}
	if why != solverChanged {
		if adoptSecrets, err = d.server.ReadSecrets(settings); err != nil {
			return err
		}
	}
	if err := d.reconfigure(setup); err != nil {
		return err
	}
	adoptSecrets()
	logReloaded(d.log, setup, why+"; "+d.describe(setup))
	d.retryWhatIsDue()
	return nil
}

func logReloaded(log *eventlog.Log, setup *scheduler.Setup, message string) {
	log.Configure(setup.Settings.LogFormat, setup.Settings.LogLevel)
	log.Info("reloaded").Strs("solvers", scheduler.Names(setup.Solvers())).Int("cores", setup.Cores).Msg(message)
}

func warnOfFixed(log *eventlog.Log, fixed []string) {
	if len(fixed) > 0 {
		log.Warn("restart_needed").Strs("settings", fixed).Msgf("a change of %s takes effect at the next start", strings.Join(fixed, ", "))
	}
}
