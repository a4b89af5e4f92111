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
	defer systemd.ready()
	settings, err := options.Load()
	if err == nil {
		err = adopt(settings, "settings reloaded")
	}
	if err != nil {
		log.Error("reload_failed").Err(err).Msgf("keeping the old settings: %v", err)
	}
}

func (d *daemon) adopt(settings *configs.Settings, why string) error {
	warnOfFixed(d.log, keepFixed(settings, d.current().Settings))
	setup, err := watcherSetup(settings)
	if err == nil {
		err = d.reconfigure(setup)
	}
	if err != nil {
		return err
	}
	logReloaded(d.log, setup, why+"; "+d.describe(setup))
	d.retryWhatIsDue()
	return nil
}

func logReloaded(log *eventlog.Log, setup *scheduler.Setup, message string) {
	log.Configure(setup.Settings.LogFormat, setup.Settings.LogLevel)
	log.Info("reloaded").Strs("solvers", scheduler.Names(setup.SolversFor(setup.Settings.Terms))).Int("cores", setup.Cores).Msg(message)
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
	keep(&fixed, "nats", &settings.NATS, old.NATS)
	keep(&fixed, "nats-creds", &settings.NATSCreds, old.NATSCreds)
	keep(&fixed, "nats-ca", &settings.NATSCA, old.NATSCA)
	keep(&fixed, "nats-cert", &settings.NATSCert, old.NATSCert)
	keep(&fixed, "nats-key", &settings.NATSKey, old.NATSKey)
	keep(&fixed, "nats-replicas", &settings.NATSReplicas, old.NATSReplicas)
	keep(&fixed, "cluster", &settings.Cluster, old.Cluster)
	keep(&fixed, "name", &settings.Name, old.Name)
	keep(&fixed, "work", &settings.Work, old.Work)
	keep(&fixed, "worker-timeout", &settings.WorkerTimeout, old.WorkerTimeout)
	return fixed
}

func warnOfFixed(log *eventlog.Log, fixed []string) {
	if len(fixed) > 0 {
		log.Warn("restart_needed").Strs("settings", fixed).Msgf("a change of %s takes effect at the next start", strings.Join(fixed, ", "))
	}
}

func keep[T comparable](changed *[]string, key string, value *T, old T) {
	if *value != old {
		*value, *changed = old, append(*changed, key)
	}
}
