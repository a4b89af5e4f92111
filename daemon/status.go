package daemon

// What the daemon shows of itself: a file for `satfolio status`, and the page.

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"time"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/overview"
	"satfolio/internal/view/page"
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
		PID: os.Getpid(), Watch: d.inbox.Root, Out: string(d.out), Cores: cores, Workers: workers,
		Queued: max(0, int(d.progress.Open.Load())-len(active)), Running: active, Troubles: slices.Sorted(slices.Values(d.log.Troubles())),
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

func (d *daemon) listen() (stop func(), err error) {
	address := d.current().Settings.Listen
	if address == "" {
		return func() {}, nil
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return func() {}, fmt.Errorf("%w; give --listen another port", err)
	}
	source := overview.Source{Store: d.store, Live: d.live, WithPolicy: d.scheduler.WithPolicy}
	server := &http.Server{
		Handler:           page.Handler(source, listener.Addr().(*net.TCPAddr).IP.IsLoopback()),
		ReadHeaderTimeout: 10 * time.Second, WriteTimeout: time.Minute, IdleTimeout: time.Minute,
	}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			d.log.Trouble("serve the page", err)
		}
	}()
	d.address = listener.Addr().String()
	d.log.Info("listening").Str("address", d.address).Msgf("the page is at http://%s/", d.address)
	return func() { server.Close() }, nil
}
