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
	"time"

	"github.com/nats-io/nats.go"

	"satfolio/configs"
	"satfolio/internal/view/eventlog"
)

// Connection is a connection that outlasts the server. Its life is a row of sessions,
// each of which starts from what it finds there.
type Connection struct {
	log      *eventlog.Log
	settings *configs.Settings
	Address  string // without secrets
	options  []nats.Option
	conn     *nats.Conn

	mutex   sync.Mutex
	abort   context.CancelCauseFunc // of the latest session
	current *Session                // nil until it is ready for use
	changed chan struct{}
}

var errDisconnected = errors.New("the connection was lost")

func NewConnection(settings *configs.Settings, name string, log *eventlog.Log) (*Connection, error) {
	c := &Connection{log: log, settings: settings, abort: func(error) {}, changed: make(chan struct{})}
	var err error
	if c.Address, err = publicAddress(settings.NATS); err != nil {
		return nil, err
	}
	c.options = []nats.Option{
		nats.Name("satfolio " + name), nats.MaxReconnects(-1), nats.ReconnectWait(Beat),
		nats.PingInterval(5 * time.Second), nats.FlusherTimeout(20 * time.Second),
		// What is sent during an outage must fail, rather than arrive late.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(func(*nats.Conn, error) {
			c.mutex.Lock()
			defer c.mutex.Unlock()
			c.abort(errDisconnected)
		}),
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
	reach, use := "reach the NATS server at "+c.Address, "use the cluster "+c.settings.Cluster
	for ; ctx.Err() == nil; Pause(ctx, Beat) {
		err := c.connect()
		if c.log.Trouble(reach, err); err != nil {
			continue
		}
		s := &Session{name: c.settings.Cluster, Conn: c.conn}
		s.Ctx, s.Abort = context.WithCancelCause(ctx)
		s.Ready = func() {
			c.log.Trouble(use, nil)
			c.log.Info("nats_connected").Str("address", c.Address).Str("cluster", s.name).Msgf("connected to the cluster %s at %s", s.name, c.Address)
			c.offer(s)
		}
		c.mutex.Lock()
		c.abort = s.Abort
		c.mutex.Unlock()
		s.Abort(serve(s))
		c.offer(nil)
		if err := context.Cause(s.Ctx); ctx.Err() == nil && !errors.Is(err, errDisconnected) && c.conn.IsConnected() {
			c.log.Trouble(use, err)
		}
	}
}

// connect leaves reconnecting to the client, as acknowledgements belong to a connection.
func (c *Connection) connect() error {
	if c.conn == nil || c.conn.IsClosed() {
		conn, err := nats.Connect(c.settings.NATS, c.options...)
		if err != nil {
			return err
		}
		c.conn = conn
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

// Session returns the one in use or nil, and a channel that closes when that changes.
func (c *Connection) Session() (*Session, <-chan struct{}) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return c.current, c.changed
}

// Try runs an action once, with a context that also ends with the session.
func (c *Connection) Try(ctx context.Context, action func(context.Context, *Session) error) error {
	s, _ := c.Session()
	if s == nil {
		return errDisconnected
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(s.Ctx, cancel)()
	err := action(ctx, s)
	if err != nil && (s.Ctx.Err() != nil || !s.Conn.IsConnected()) {
		return errDisconnected
	}
	return err
}

// Persist repeats an action until it works or the context ends. The subject completes "cannot …".
func (c *Connection) Persist(ctx context.Context, subject string, action func(context.Context, *Session) error) error {
	for {
		_, changed := c.Session()
		err := c.Try(ctx, action)
		if err == nil || ctx.Err() != nil {
			c.log.Trouble(subject, nil)
			if err == nil {
				return nil
			}
			return context.Cause(ctx)
		}
		if !errors.Is(err, errDisconnected) {
			c.log.Trouble(subject, err)
		}
		select {
		case <-changed:
		case <-ctx.Done():
		case <-time.After(2 * Beat):
		}
	}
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
