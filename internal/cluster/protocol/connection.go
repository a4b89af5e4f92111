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
	l := &Connection{log: log, settings: settings, abort: func(error) {}, changed: make(chan struct{})}
	var err error
	if l.Address, err = publicAddress(settings.NATS); err != nil {
		return nil, err
	}
	l.options = []nats.Option{
		nats.Name("satfolio " + name), nats.MaxReconnects(-1), nats.ReconnectWait(Beat),
		nats.PingInterval(5 * time.Second), nats.FlusherTimeout(20 * time.Second),
		// What is sent during an outage must fail, rather than arrive late.
		nats.ReconnectBufSize(-1),
		nats.DisconnectErrHandler(func(*nats.Conn, error) {
			l.mutex.Lock()
			defer l.mutex.Unlock()
			l.abort(errDisconnected)
		}),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			log.Warn("nats_error").Err(err).Msgf("the NATS server at %s: %v", l.Address, err)
		}),
	}
	if settings.NATSCreds != "" {
		if _, err := os.ReadFile(settings.NATSCreds); err != nil {
			return nil, fmt.Errorf("--nats-creds: %w", err)
		}
		l.options = append(l.options, nats.UserCredentials(settings.NATSCreds))
	}
	if settings.NATSCA != "" {
		l.options = append(l.options, nats.RootCAs(settings.NATSCA))
	}
	if settings.NATSCert != "" {
		l.options = append(l.options, nats.ClientCert(settings.NATSCert, cmp.Or(settings.NATSKey, settings.NATSCert)))
	}
	// Trying the options out finds a bad file now, when the user is looking.
	for _, option := range l.options {
		if err := option(new(nats.Options)); err != nil {
			return nil, err
		}
	}
	return l, nil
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
func (l *Connection) Keep(ctx context.Context, serve func(*Session) error) {
	reach, use := "reach the NATS server at "+l.Address, "use the cluster "+l.settings.Cluster
	for ; ctx.Err() == nil; Pause(ctx, Beat) {
		err := l.connect()
		if l.log.Trouble(reach, err); err != nil {
			continue
		}
		s := &Session{name: l.settings.Cluster, Conn: l.conn}
		s.Ctx, s.Abort = context.WithCancelCause(ctx)
		s.Ready = func() {
			l.log.Trouble(use, nil)
			l.log.Info("nats_connected").Str("address", l.Address).Str("cluster", s.name).Msgf("connected to the cluster %s at %s", s.name, l.Address)
			l.offer(s)
		}
		l.mutex.Lock()
		l.abort = s.Abort
		l.mutex.Unlock()
		s.Abort(serve(s))
		l.offer(nil)
		if err := context.Cause(s.Ctx); ctx.Err() == nil && !errors.Is(err, errDisconnected) && l.conn.IsConnected() {
			l.log.Trouble(use, err)
		}
	}
}

// connect leaves reconnecting to the client, as acknowledgements belong to a connection.
func (l *Connection) connect() error {
	if l.conn == nil || l.conn.IsClosed() {
		conn, err := nats.Connect(l.settings.NATS, l.options...)
		if err != nil {
			return err
		}
		l.conn = conn
	}
	if !l.conn.IsConnected() {
		return errDisconnected
	}
	return nil
}

// Close sends what is still buffered. Keep must have returned.
func (l *Connection) Close() {
	if l.conn != nil {
		_ = l.conn.FlushTimeout(time.Second) // a lost acknowledgement only repeats a delivery
		l.conn.Close()
	}
}

func (l *Connection) offer(s *Session) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	close(l.changed)
	l.current, l.changed = s, make(chan struct{})
}

// Session returns the one in use or nil, and a channel that closes when that changes.
func (l *Connection) Session() (*Session, <-chan struct{}) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.current, l.changed
}

// Try runs an action once, with a context that also ends with the session.
func (l *Connection) Try(ctx context.Context, action func(context.Context, *Session) error) error {
	s, _ := l.Session()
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
func (l *Connection) Persist(ctx context.Context, subject string, action func(context.Context, *Session) error) error {
	for {
		_, changed := l.Session()
		err := l.Try(ctx, action)
		if err == nil || ctx.Err() != nil {
			l.log.Trouble(subject, nil)
			if err == nil {
				return nil
			}
			return context.Cause(ctx)
		}
		if !errors.Is(err, errDisconnected) {
			l.log.Trouble(subject, err)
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
