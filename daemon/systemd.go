package daemon

import (
	"time"

	systemd "github.com/coreos/go-systemd/v22/daemon"
)

// notifier speaks to systemd. Without NOTIFY_SOCKET it does nothing, and a
// message that is lost shows in systemd's own time-outs.
type notifier struct {
	watchdog bool
	status   string
}

func notify(state string) { _, _ = systemd.SdNotify(false, state) }

func (*notifier) ready()     { notify(systemd.SdNotifyReady) }
func (*notifier) stopping()  { notify(systemd.SdNotifyStopping) }
func (*notifier) reloading() { notify(systemd.SdNotifyReloading) }

// interval is how often alive must be called.
func (n *notifier) interval() time.Duration {
	limit, _ := systemd.SdWatchdogEnabled(false)
	if n.watchdog = limit > 0; n.watchdog {
		return min(time.Second, limit/3)
	}
	return time.Second
}

func (n *notifier) alive(status string) {
	if n.watchdog {
		notify(systemd.SdNotifyWatchdog)
	}
	if status != n.status {
		n.status = status
		notify("STATUS=" + status)
	}
}
