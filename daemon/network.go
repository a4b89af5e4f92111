package daemon

// What the unit's address filter keeps from the daemon.

import (
	"context"
	"errors"
	"fmt"
	"syscall"
	"time"

	"satfolio/internal/sandbox"
)

// checkNetwork reports what the unit blocks, until the server is known to be open.
// This is no reason to stop: a firewall and a server that is down look the same.
func (d *daemon) checkNetwork(ctx context.Context) {
	if err := sandbox.CheckListener(ctx, d.address); err != nil && ctx.Err() == nil {
		d.log.Warn("page_blocked").Str("address", d.address).Err(err).Msg(err.Error())
	}
	for d.remote != nil {
		sure, err := sandbox.CheckServers(ctx, d.remote.Address())
		if ctx.Err() != nil {
			return
		}
		if d.log.Trouble("get past the unit's address filter to the NATS server", err); sure && err == nil {
			return
		}
		select {
		case <-ctx.Done():
		case <-time.After(10 * time.Second):
		}
	}
}

// explainListening names the lines that a port below 1024 needs.
func explainListening(err error) error {
	if sandbox.Unit() == "" || !errors.Is(err, syscall.EACCES) {
		return err
	}
	return fmt.Errorf("%w, or %s", err, sandbox.Advice("CapabilityBoundingSet=CAP_NET_BIND_SERVICE", "AmbientCapabilities=CAP_NET_BIND_SERVICE"))
}
