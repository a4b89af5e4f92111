package protocol

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	mathrand "math/rand/v2"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// ObjectHeader names the object that has the payload, if that is too large for its message.
	ObjectHeader = "Satfolio-Object"
	// A new leader may not yet have applied all that the last one confirmed, so
	// "not found" is believed only after this time.
	doubt = 2 * time.Second
)

// ErrLost says that the server no longer has some content whole, so it must be made again.
var ErrLost = errors.New("the NATS server has lost or damaged it")

// Errand moves content to or from the server, in steps that it repeats until they
// work or its context ends. It is for one goroutine, and must be ended.
type Errand struct {
	conn    *Connection
	ctx     context.Context
	what    string
	failing *Worry
	rest    time.Duration
	// Stuck, if set, is kept true while a step fails.
	Stuck *atomic.Bool
}

// Errand takes what it is for, which completes "failed to …".
func (c *Connection) Errand(ctx context.Context, what string) *Errand {
	return &Errand{conn: c, ctx: ctx, what: what, failing: c.Worry(), Stuck: new(atomic.Bool)}
}

func (e *Errand) End() {
	e.failing.End()
	e.Stuck.Store(false)
}

// step fails only if the errand's context ends, the server IsFull, or with ErrLost.
func (e *Errand) step(request func(*Session) error) error {
	var missedAt time.Time
	for ; ; Pause(e.ctx, Beat/2) {
		s, err := e.conn.Await(e.ctx)
		if err != nil {
			return err
		}
		began := time.Now()
		if err = request(s); err == nil {
			if e.Stuck.Store(false); e.rest == 0 {
				e.failing.End()
			}
			return nil
		}
		e.Stuck.Store(true)
		switch missing := errors.Is(err, jetstream.ErrMsgNotFound); {
		case missing && missedAt.IsZero():
			missedAt = began
		case missing && time.Since(missedAt) > doubt:
			return ErrLost
		case !missing && e.ctx.Err() == nil && s.Conn.IsConnected():
			if e.failing.note(began, fmt.Errorf("failed to %s: %w", e.what, err)); IsFull(err) {
				return err
			}
		}
	}
}

// UntilItFits repeats a whole sending while the server is full. Between the tries it
// holds nothing there, and the caller need hold nothing either.
func (e *Errand) UntilItFits(send func() error) error {
	for {
		if err := send(); !IsFull(err) {
			return err
		}
		e.rest = min(max(Beat, 2*e.rest), 8*time.Second)
		Pause(e.ctx, e.rest/2+mathrand.N(e.rest/2))
	}
}

// Publish has the server store a message once, however often it must be sent.
func (e *Errand) Publish(subject string, header nats.Header, data []byte) error {
	_, err := e.store(subject, header, data)
	return err
}

func (e *Errand) store(subject string, header nats.Header, data []byte) (sequence uint64, err error) {
	message := &nats.Msg{Subject: subject, Header: nats.Header{}, Data: data}
	maps.Copy(message.Header, header)
	message.Header.Set(jetstream.MsgIDHeader, rand.Text())
	err = e.step(func(s *Session) error {
		receipt, err := s.JS.PublishMsg(e.ctx, message)
		if err == nil {
			sequence = receipt.Sequence
		}
		return err
	})
	return sequence, err
}

// Send returns once the server has stored the payload. The subject ends with the job's id.
func (e *Errand) Send(subject string, header nats.Header, payload io.Reader, size int64) error {
	s, err := e.conn.Await(e.ctx)
	if err != nil {
		return err
	}
	var data []byte
	if size <= min(largestInline, s.ChunkSize()) {
		data = make([]byte, size)
		_, err = io.ReadFull(payload, data)
	} else {
		var name string
		name, err = e.Upload(LastToken(subject), payload, size)
		header.Set(ObjectHeader, name)
	}
	if err != nil {
		return err
	}
	return e.Publish(subject, header, data)
}

// Write sends a letter to the watcher.
func (e *Errand) Write(kind, id string, value any) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	subject := e.conn.settings.Cluster + ".letters." + kind + "." + id
	return e.UntilItFits(func() error { return e.Send(subject, nats.Header{}, bytes.NewReader(text), int64(len(text))) })
}

// Open lends out a message's payload, as Download does.
func (e *Errand) Open(message jetstream.Msg, use func(io.Reader) error) error {
	if name := message.Headers().Get(ObjectHeader); name != "" {
		return e.Download(name, use)
	}
	return use(bytes.NewReader(message.Data()))
}

// Read decodes a letter.
func (e *Errand) Read(message jetstream.Msg, value any) error {
	var text []byte
	if err := e.Open(message, func(payload io.Reader) (err error) { text, err = io.ReadAll(payload); return err }); err != nil {
		return err
	}
	return json.Unmarshal(text, value)
}
