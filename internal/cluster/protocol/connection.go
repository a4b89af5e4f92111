package protocol

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"satfolio/configs"
	"satfolio/internal/view/eventlog"
)

// Connection is a connection that outlasts the server. Its life is a row of sessions,
// each of which sets the cluster up or finds it set up.
type Connection struct {
	log      *eventlog.Log
	settings *configs.Settings
	Address  string // without secrets
	options  []nats.Option
	conn     *nats.Conn
	js       jetstream.JetStream
	// Storage is the most that the cluster may keep on a server, or 0.
	Storage atomic.Int64

	mutex   sync.Mutex
	current *Session // nil until it is ready for use
	changed chan struct{}
	worries map[string]int // how many there are of each subject
}

var errDisconnected = errors.New("the connection was lost")

func NewConnection(settings *configs.Settings, name string, log *eventlog.Log) (*Connection, error) {
	c := &Connection{log: log, settings: settings, changed: make(chan struct{}), worries: map[string]int{}}
	var err error
	if c.Address, err = publicAddress(settings.NATS); err != nil {
		return nil, err
	}
	c.options = []nats.Option{
		nats.Name("satfolio " + name), nats.MaxReconnects(-1), nats.ReconnectWait(Beat),
		// A server that hangs is left after three of these, well before its clients count as dead.
		nats.PingInterval(2 * time.Second), nats.FlusherTimeout(20 * time.Second),
		// What is sent during an outage must fail, rather than arrive late.
		nats.ReconnectBufSize(-1),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			log.Warn("nats_error").Err(err).Msgf("the NATS server at %s: %v", c.Address, err)
		}),
	}
	if settings.NATSCreds != "" {
		if _, err := os.ReadFile(settings.NATSCreds); err != nil {
			return nil, fmt.Errorf("--nats-creds: %w", err)
		}
		c.options = append(c.options, nats.UserCredentials(settings.NATSCreds))
	}
	if settings.NATSCA != "" {
		c.options = append(c.options, nats.RootCAs(settings.NATSCA))
	}
	if settings.NATSCert != "" {
		c.options = append(c.options, nats.ClientCert(settings.NATSCert, cmp.Or(settings.NATSKey, settings.NATSCert)))
	}
	// Trying the options out finds a bad file now, when the user is looking.
	for _, option := range c.options {
		if err := option(new(nats.Options)); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// publicAddress checks a list of URLs itself, since the client's errors would quote a password.
func publicAddress(urls string) (string, error) {
	var public []string
	for text := range strings.SplitSeq(urls, ",") {
		if text = strings.TrimSpace(text); !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		u, err := url.Parse(text)
		if err != nil || u.Hostname() == "" || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, u.Scheme) || u.User == nil && strings.Contains(urls, "@") && len(public) == 0 {
			return "", errors.New("--nats is not a URL such as nats://host:4222 or tls://user:password@host; write any of / ? # , in a password as %2F %3F %23 %2C")
		}
		public = append(public, u.Scheme+"://"+u.Host)
	}
	return strings.Join(public, ","), nil
}

// Keep runs one session after another, until the context ends.
func (c *Connection) Keep(ctx context.Context, serve func(*Session) error) {
	setUp := c.Worry()
	defer setUp.End()
	for ; ctx.Err() == nil; Pause(ctx, Beat) {
		err := c.connect()
		if c.noteReach(err); err != nil {
			continue
		}
		s := &Session{connection: c, name: c.settings.Cluster, Conn: c.conn, JS: c.js}
		s.Ctx, s.end = context.WithCancelCause(ctx)
		var watching sync.WaitGroup
		s.Ready = func() {
			setUp.End()
			c.offer(s)
			c.logConnected()
			watching.Go(func() { c.watch(s) })
		}
		err = serve(s)
		s.end(err)
		watching.Wait()
		// Why a session in use has ended, the next one will find out for itself.
		if c.Session() == nil && err != nil && ctx.Err() == nil && c.conn.IsConnected() {
			setUp.Raise(c.explain(err))
		}
		c.offer(nil)
	}
}

// watch logs outages, which a session outlasts unless the client gives up.
func (c *Connection) watch(s *Session) {
	for reconnects := s.Conn.Stats().Reconnects; s.Ctx.Err() == nil; Pause(s.Ctx, Beat) {
		switch now := s.Conn.Stats().Reconnects; {
		case s.Conn.IsClosed():
			s.end(errDisconnected)
		case !s.Conn.IsConnected():
			c.noteReach(errDisconnected)
		case now != reconnects:
			reconnects = now
			c.noteReach(nil)
			c.logConnected()
		default:
			c.noteReach(nil)
		}
	}
}

func (c *Connection) noteReach(err error) { c.log.Trouble("reach the NATS server at "+c.Address, err) }

func (c *Connection) logConnected() {
	name := c.settings.Cluster
	c.log.Info("nats_connected").Str("address", c.Address).Str("cluster", name).Msgf("connected to the cluster %s at %s", name, c.Address)
}

// connect leaves reconnecting to the client, as acknowledgements belong to a connection.
func (c *Connection) connect() error {
	if c.conn == nil || c.conn.IsClosed() {
		conn, err := nats.Connect(c.settings.NATS, c.options...)
		if err != nil {
			return err
		}
		c.conn = conn
		c.js, _ = jetstream.New(conn, jetstream.WithDefaultTimeout(longestRequest), jetstream.WithPublishAsyncTimeout(longestRequest)) // only a bad option fails
	}
	if !c.conn.IsConnected() {
		return errDisconnected
	}
	return nil
}

// Close sends what is still buffered. Keep must have returned.
func (c *Connection) Close() {
	if c.conn != nil {
		_ = c.conn.FlushTimeout(time.Second) // a lost acknowledgement only repeats a delivery
		c.conn.Close()
	}
}

func (c *Connection) offer(s *Session) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	close(c.changed)
	c.current, c.changed = s, make(chan struct{})
}

// Session returns the one in use, or nil.
func (c *Connection) Session() *Session {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.current
}

// Await waits for a session.
func (c *Connection) Await(ctx context.Context) (*Session, error) {
	for ctx.Err() == nil {
		c.mutex.Lock()
		s, changed := c.current, c.changed
		c.mutex.Unlock()
		if s != nil && s.Ctx.Err() == nil {
			return s, nil
		}
		select {
		case <-changed:
		case <-ctx.Done():
		}
	}
	return nil, context.Cause(ctx)
}

func Pause(ctx context.Context, length time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(length):
	}
}

// Signal wakes one goroutine, however often it is raised meanwhile.
type Signal chan struct{}

func NewSignal() Signal { return make(Signal, 1) }

func (s Signal) Raise() {
	select {
	case s <- struct{}{}:
	default:
	}
}
