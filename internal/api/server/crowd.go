package server

import (
	"net"
	"net/http"
	"sync/atomic"
	"syscall"

	"satfolio/internal/api"
)

const mostConnections = 4096

// crowd limits one listener's connections, so that they leave descriptors for the jobs.
type crowd struct {
	most int64
	open atomic.Int64
}

func newCrowd() *crowd {
	const share = 8 // there are two listeners, and an upload takes a second descriptor
	c := &crowd{most: mostConnections}
	var limit syscall.Rlimit
	if syscall.Getrlimit(syscall.RLIMIT_NOFILE, &limit) == nil {
		c.most = int64(min(mostConnections, limit.Cur/share))
	}
	return c
}

// enter lets a few more than the most in, to be told why they are refused.
func (c *crowd) enter(connection net.Conn) {
	if c.open.Add(1) > c.most+c.most/4 {
		go connection.Close() // under TLS this may wait for the client
	}
}

func (c *crowd) leave() { c.open.Add(-1) }

func (c *crowd) limit(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if c.open.Load() > c.most {
			w.Header().Set("Connection", "close")
			refuse(w, r, api.Refuse(http.StatusServiceUnavailable, "the daemon has its most connections, %d; try again shortly", c.most))
			return
		}
		next.ServeHTTP(w, r)
	})
}
