package protocol

// A payload travels in its message if it is small, and else as an object that
// the message names. Objects cost several round trips more.

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	ObjectHeader = "Satfolio-Object"
	largestChunk = 128 << 10
	// A download that brings nothing for so many seconds has failed.
	mostStalls = 20
)

func (s *Session) chunkSize() int64 { return min(largestChunk, s.Conn.MaxPayload()/2) }

// Upload stores an object, which lives as long as its job.
func (s *Session) Upload(ctx context.Context, id string, content io.Reader) (name string, err error) {
	name = id + "." + rand.Text()
	_, err = s.Objects.Put(ctx, jetstream.ObjectMeta{Name: name, Opts: &jetstream.ObjectMetaOptions{ChunkSize: uint32(s.chunkSize())}}, content)
	return name, err
}

// Send returns once the server has stored the payload.
func (s *Session) Send(ctx context.Context, subject string, header nats.Header, payload io.Reader, size int64) (err error) {
	message := &nats.Msg{Subject: subject, Header: header}
	if size <= s.chunkSize() {
		message.Data = make([]byte, size)
		_, err = io.ReadFull(payload, message.Data)
	} else {
		var name string
		name, err = s.Upload(ctx, LastToken(subject), payload)
		header.Set(ObjectHeader, name)
	}
	if err == nil {
		_, err = s.JS.PublishMsg(ctx, message)
	}
	return err
}

func (s *Session) Write(ctx context.Context, kind, id string, value any) error {
	text, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return s.Send(ctx, s.Subject("letters", kind, id), nats.Header{}, bytes.NewReader(text), int64(len(text)))
}

// Open lends out a message's payload.
func (s *Session) Open(ctx context.Context, message jetstream.Msg, use func(io.Reader) error) error {
	if name := message.Headers().Get(ObjectHeader); name != "" {
		return s.Download(ctx, name, use)
	}
	return use(bytes.NewReader(message.Data()))
}

func (s *Session) Read(ctx context.Context, message jetstream.Msg, value any) error {
	return s.Open(ctx, message, func(payload io.Reader) error {
		text, err := io.ReadAll(payload)
		if err != nil {
			return err
		}
		return json.Unmarshal(text, value)
	})
}

// TransferError is the network's fault, and says nothing of the payload.
type TransferError struct{ error }

func (e TransferError) Unwrap() error { return e.error }

func (s *Session) Download(ctx context.Context, name string, use func(io.Reader) error) error {
	object, err := s.Objects.Get(rollingDeadline{ctx}, name)
	if err != nil {
		return TransferError{err}
	}
	defer object.Close()
	return use(patientReader{object})
}

// rollingDeadline lets a download take any time and still be cancelled. The client
// gives one without a deadline 5 s in all, and sleeps through a cancellation until it.
type rollingDeadline struct{ context.Context }

func (rollingDeadline) Deadline() (time.Time, bool) { return time.Now().Add(time.Second), true }

type patientReader struct{ object io.Reader }

func (r patientReader) Read(p []byte) (int, error) {
	for range mostStalls {
		if n, err := r.object.Read(p); err != nil && !errors.Is(err, io.EOF) {
			return n, TransferError{err}
		} else if n > 0 || err != nil || len(p) == 0 {
			return n, err
		}
	}
	return 0, TransferError{errors.New("the download stalled")}
}
