package protocol

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// Session is the use of a cluster that is set up. It outlasts outages and elections,
// and ends only if the set-up is gone or Unusable.
type Session struct {
	connection *Connection
	name       string
	Conn       *nats.Conn
	JS         jetstream.JetStream
	Ctx        context.Context
	end        context.CancelCauseFunc
	// Ready lets errands use the session.
	Ready func()
	// written has, by Part, how often the client had reconnected when it saw that the stream is in use.
	written sync.Map
	// listed are the objects as RemoveStrays last saw them.
	listed   Listing
	listedAt time.Time
}

// Unusable is a fault that no repetition mends.
type Unusable struct{ Reason string }

func (u Unusable) Error() string { return u.Reason }

func (s *Session) Subject(tokens ...string) string { return s.name + "." + strings.Join(tokens, ".") }

func LastToken(subject string) string { return subject[strings.LastIndexByte(subject, '.')+1:] }

// LastTokens returns a job's lane or a letter's kind, and the job's id.
func LastTokens(subject string) (group, id string) {
	id = LastToken(subject)
	return LastToken(strings.TrimSuffix(subject, "."+id)), id
}

// Repeat runs a step now and at each beat or signal, until the context, which lies
// within the session's, ends. What it does completes "failed to …".
func (s *Session) Repeat(ctx context.Context, what string, sooner Signal, step func() error) {
	failing := s.connection.Worry()
	defer failing.End()
	ticker := time.NewTicker(Beat)
	defer ticker.Stop()
	for ctx.Err() == nil {
		began := time.Now()
		switch err := step(); {
		case err == nil:
			failing.End()
		case errors.Is(err, jetstream.ErrStreamNotFound), errors.As(err, new(Unusable)):
			s.end(err)
		case ctx.Err() == nil && s.Conn.IsConnected():
			failing.note(began, fmt.Errorf("failed to %s: %w", what, err))
		}
		select {
		case <-ctx.Done():
		case <-ticker.C:
		case <-sooner:
		}
	}
}

// Drain hands over what a consumer brings within two seconds, in order. It raises
// again, so that Repeat calls it without a pause for as long as it works.
func (s *Session) Drain(consumer jetstream.Consumer, again Signal, handle func(jetstream.Msg) error) error {
	most := 128
	if limit := consumer.CachedInfo().Config.MaxRequestBatch; limit > 0 {
		most = min(most, limit)
	}
	batch, err := consumer.Fetch(most, jetstream.FetchMaxWait(2*time.Second))
	for silent := true; err == nil; silent = false {
		select {
		case <-s.Ctx.Done():
			return s.Ctx.Err()
		case message, more := <-batch.Messages():
			if more {
				err = handle(message)
				continue
			}
		}
		if err = batch.Error(); err == nil && silent {
			_, err = consumer.Info(s.Ctx) // one that is gone is silent too
		}
		if err == nil {
			again.Raise()
			break
		}
	}
	return err
}
