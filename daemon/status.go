package daemon

// What the daemon shows of itself, to `satfolio status` and the page.

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/overview"
)

func (d *daemon) live() overview.Live {
	setup := d.current()
	active, general := d.scheduler.Snapshot()
	cores, workers := setup.Cores, []protocol.WorkerState(nil)
	if d.remote != nil {
		cores = 0
		workers, active = d.remote.Snapshot()
		for _, worker := range workers {
			cores += worker.Cores
		}
	}
	return overview.Live{
		PID: os.Getpid(), Watch: d.watched.inbox.Root, Out: string(d.watched.out), Cores: cores, Workers: workers,
		TakesJobs: setup.Settings.Listen != "" && setup.Settings.TokenFile != "",
		Queued:    max(0, int(d.progress.Open.Load())-len(active)), Running: active, Troubles: slices.Sorted(slices.Values(d.log.Troubles())),
		Basis: overview.Basis{Policy: setup.Settings.Policy, Options: scheduler.PolicyOptions(setup.Settings), Task: general},
	}
}

// writeStatus is best effort: a disk that is in trouble is reported by those who need it.
func (d *daemon) writeStatus(live overview.Live) {
	path := filepath.Join(d.current().Settings.State, overview.LiveFile)
	text, _ := json.Marshal(live)
	if !bytes.Equal(text, d.lastStatus) && os.WriteFile(path+".tmp", text, 0o666) == nil && os.Rename(path+".tmp", path) == nil {
		d.lastStatus = text
	}
}
