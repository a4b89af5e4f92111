package protocol

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// passing is how long a step may fail before that is worth a line in the log.
const passing = 3 * time.Second

// Worry is the trouble of one repeated step. All steps that have the same kind
// of trouble share one line in the log, and recover with the last of them.
type Worry struct {
	conn  *Connection
	since time.Time
	// subjects have been raised. They last until the step works, as another fault is no recovery.
	subjects []string
}

func (c *Connection) Worry() *Worry { return &Worry{conn: c} }

func (w *Worry) note(began time.Time, err error) {
	if w.since.IsZero() {
		w.since = began
	}
	if time.Since(w.since) > passing {
		w.Raise(w.conn.explain(err))
	}
}

// Raise takes a subject that completes "cannot …".
func (w *Worry) Raise(subject string, err error) {
	w.conn.mutex.Lock()
	defer w.conn.mutex.Unlock()
	if !slices.Contains(w.subjects, subject) {
		w.subjects = append(w.subjects, subject)
		w.conn.worries[subject]++
	}
	w.conn.log.Trouble(subject, err)
}

func (w *Worry) End() {
	for _, subject := range w.subjects {
		w.conn.mutex.Lock()
		if w.conn.worries[subject]--; w.conn.worries[subject] == 0 {
			w.conn.log.Trouble(subject, nil)
		}
		w.conn.mutex.Unlock()
	}
	w.since, w.subjects = time.Time{}, nil
}

// explain returns a subject that completes "cannot …", and the error with what to do about it.
func (c *Connection) explain(err error) (string, error) {
	use := "use the cluster " + c.settings.Cluster
	switch limit := limitBehind(err); {
	case limit != "":
		return "keep within the limits of the NATS server", fmt.Errorf("%s (%w)", limit, err)
	case errors.As(err, new(Unusable)):
		return use, err
	case errors.Is(err, jetstream.ErrStreamNotFound):
		return use, errors.New("no watcher has set it up yet; start `satfolio run --nats`")
	case errors.Is(err, errNoJetStream), errors.Is(err, jetstream.ErrJetStreamNotEnabled), errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return use, errNoJetStream
	}
	return "work with the NATS server at " + c.Address, err
}

var errNoJetStream = errors.New("the server has no JetStream; start it with -js")
