// Package server serves a daemon's jobs over HTTP, beside its page: on the socket to
// whoever may open that, and on --listen to whoever has the token.
//
// May import: configs, internal/api, internal/view/eventlog
package server

import (
	"context"
	"errors"
	"io"
	stdlog "log"
	"net"
	"net/http"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"satfolio/configs"
	"satfolio/internal/api"
	"satfolio/internal/view/eventlog"
)

const (
	// idleLimit is for a connection between requests, and for a reader that takes nothing.
	idleLimit = time.Minute
	// stopGrace is for the replies that are under way when the daemon stops.
	stopGrace = 500 * time.Millisecond
)

// Jobs is the daemon behind the routes. An api.Refusal reaches the client as it is.
type Jobs interface {
	// Submit returns once the job is safe on disk.
	Submit(Submission) (id string, err error)
	// Await returns a job as soon as it has a result, or as it is when the context ends.
	Await(ctx context.Context, id string) (api.Job, error)
	// Open returns api.Solution, api.Proof or api.Core of a job whose result has it.
	Open(job api.Job, part string) (*os.File, error)
	Cancel(id string) error
	// Retry takes 0 for the job's usual limit.
	Retry(id string, timeout time.Duration) error
	// Queue lists the jobs that have no result yet.
	Queue() ([]api.Brief, error)
}

// Submission is a formula on its way in.
type Submission struct {
	Key, Name string
	// Terms are as configs.Settings.ForJob takes them.
	Terms   map[string]string
	Abandon time.Duration
	Body    io.Reader
	// Size is -1 if it is not known.
	Size int64
}

// Server is ready for use once its exported fields are set.
type Server struct {
	Jobs     Jobs
	Settings func() *configs.Settings
	// Page returns the handler of all other routes, for a loopback address or another.
	Page func(loopback bool) http.Handler
	Log  *eventlog.Log

	secrets atomic.Pointer[secrets]
	// exposed is the address on which a token would cross a network in the clear, if any.
	exposed string
	servers []*http.Server
	// connections are counted until their handlers have returned.
	connections, accepting sync.WaitGroup
	removeSocket           func()
}

func (s *Server) serve(listener net.Listener, handler http.Handler) {
	patience := s.Settings().ClientTimeout
	crowd := newCrowd()
	server := &http.Server{
		Handler: crowd.limit(handler), ReadTimeout: patience, WriteTimeout: idleLimit, IdleTimeout: idleLimit, MaxHeaderBytes: 64 << 10,
		ErrorLog: stdlog.New(debugLog{s.Log}, "", 0),
		ConnState: func(connection net.Conn, state http.ConnState) {
			switch state {
			case http.StateNew:
				s.connections.Add(1)
				crowd.enter(connection)
			case http.StateClosed:
				crowd.leave()
				s.connections.Done()
			}
		},
	}
	s.servers = append(s.servers, server)
	s.accepting.Go(func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			s.Log.Trouble("serve the page", err)
		}
	})
}

// Close returns once no request is being handled.
func (s *Server) Close() {
	if s.removeSocket != nil {
		s.removeSocket()
	}
	ctx, cancel := context.WithTimeout(context.Background(), stopGrace)
	defer cancel()
	for _, server := range s.servers {
		_, _ = server.Shutdown(ctx), server.Close()
	}
	s.accepting.Wait()
	s.connections.Wait()
}

// debugLog takes net/http's complaints, such as those about a client's handshake.
type debugLog struct{ log *eventlog.Log }

func (d debugLog) Write(line []byte) (int, error) {
	event := d.log.Debug
	if strings.Contains(string(line), "panic") {
		event = d.log.Error
	}
	event("http_failed").Msg(strings.TrimSpace(string(line)))
	return len(line), nil
}
