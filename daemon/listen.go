package daemon

import (
	"net/http"

	"satfolio/configs"
	"satfolio/internal/api/server"
	"satfolio/internal/view/overview"
	"satfolio/internal/view/page"
)

// listen serves the jobs and the page. Only the address that was asked for must work: a
// daemon whose state folder can hold no socket still serves its folder.
func (d *daemon) listen() (err error) {
	settings := d.current().Settings
	source := overview.Source{Store: d.store, Live: d.live, WithPolicy: d.scheduler.WithPolicy}
	d.server = &server.Server{
		Jobs: d.desk, Log: d.log, Settings: func() *configs.Settings { return d.current().Settings },
		Page: func(loopback bool) http.Handler { return page.Handler(source, loopback) },
	}
	if d.socket, err = d.server.ListenOnSocket(settings.State, d.watched.inbox.Root); err != nil {
		d.log.Warn("socket_unavailable").Err(err).Msgf("no jobs can be submitted through the state folder: %v", err)
	}
	if settings.Listen == "" {
		return nil
	}
	d.address, err = d.server.Listen()
	return err
}
