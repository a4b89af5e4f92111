package protocol

// What a cluster keeps on the server, under its name:
//
//	jobs     work queue, a consumer for each lane   NAME.jobs.LANE.ID
//	letters  work queue, from workers to watcher    NAME.letters.KIND.ID
//	history  the latest observations                NAME.history
//	objects  what is too large for a message        ID.RANDOM
//	board    keys that expire                       watcher, worker.RANDOM

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"satfolio/configs"
)

const (
	WatcherKey, WorkerKeys = "watcher", "worker."
	// MostMessages is a backstop. The dispatcher's window keeps the queues far shorter.
	MostMessages = 1_000_000
)

// Session is the use of one connection, up to the first fault.
type Session struct {
	name  string
	Conn  *nats.Conn
	Ctx   context.Context
	Abort context.CancelCauseFunc
	// Ready lets other goroutines use the session.
	Ready func()

	JS      jetstream.JetStream
	Objects jetstream.ObjectStore
	Board   jetstream.KeyValue
}

func (s *Session) Stream(part string) string { return s.name + "_" + part }

func (s *Session) Subject(tokens ...string) string { return s.name + "." + strings.Join(tokens, ".") }

func LastToken(subject string) string { return subject[strings.LastIndexByte(subject, '.')+1:] }

// Declare sets the cluster up, or brings it in line with the settings.
func (s *Session) Declare(settings *configs.Settings) (err error) {
	if s.JS, err = jetstream.New(s.Conn); err != nil {
		return err
	}
	replicas := int(settings.NATSReplicas)
	queue := func(part string) jetstream.StreamConfig {
		return jetstream.StreamConfig{
			Name: s.Stream(part), Subjects: []string{s.Subject(part, ">")}, Replicas: replicas,
			Retention: jetstream.WorkQueuePolicy, MaxMsgs: MostMessages, Discard: jetstream.DiscardNew,
		}
	}
	history := jetstream.StreamConfig{Name: s.Stream("history"), Subjects: []string{s.Subject("history")}, Replicas: replicas, MaxMsgs: settings.History}
	for _, config := range []jetstream.StreamConfig{queue("jobs"), queue("letters"), history} {
		if _, err := s.JS.CreateOrUpdateStream(s.Ctx, config); err != nil {
			return advise(err)
		}
	}
	if s.Objects, err = s.JS.CreateOrUpdateObjectStore(s.Ctx, jetstream.ObjectStoreConfig{Bucket: s.Stream("objects"), Replicas: replicas}); err != nil {
		return err
	}
	s.Board, err = s.JS.CreateOrUpdateKeyValue(s.Ctx, jetstream.KeyValueConfig{Bucket: s.Stream("board"), TTL: settings.WorkerTimeout, Replicas: replicas})
	return err
}

// Join finds what the watcher has declared.
func (s *Session) Join() (err error) {
	if s.JS, err = jetstream.New(s.Conn); err == nil {
		s.Objects, err = s.JS.ObjectStore(s.Ctx, s.Stream("objects"))
	}
	if err == nil {
		s.Board, err = s.JS.KeyValue(s.Ctx, s.Stream("board"))
	}
	return advise(err)
}

func advise(err error) error {
	switch {
	case errors.Is(err, jetstream.ErrBucketNotFound):
		return errors.New("no watcher has set it up yet; start `satfolio run --nats`")
	case errors.Is(err, nats.ErrNoResponders), errors.Is(err, jetstream.ErrJetStreamNotEnabled), errors.Is(err, jetstream.ErrJetStreamNotEnabledForAccount):
		return errors.New("the server has no JetStream; start it with -js")
	}
	return err
}

// Listing is a stream with the number of messages on each of its subjects.
type Listing struct {
	jetstream.Stream
	Subjects map[string]uint64
}

func (s *Session) List(stream string) (l Listing, err error) {
	if l.Stream, err = s.JS.Stream(s.Ctx, stream); err != nil || l.CachedInfo().State.Msgs == 0 {
		return l, err
	}
	info, err := l.Info(s.Ctx, jetstream.WithSubjectFilter(">"))
	if err == nil {
		l.Subjects = info.State.Subjects
	}
	return l, err
}

// Look reads an entry of the board, and returns its revision or 0 if there is none.
func (s *Session) Look(key string, into any) (uint64, error) {
	entry, err := s.Board.Get(s.Ctx, key)
	if errors.Is(err, jetstream.ErrKeyNotFound) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	if err := json.Unmarshal(entry.Value(), into); err != nil {
		return 0, fmt.Errorf("the entry %s on its board: %w", key, err)
	}
	return entry.Revision(), nil
}

// Repeat runs a step at each beat or signal, until one fails or the session ends.
func (s *Session) Repeat(sooner Signal, step func() error) {
	ticker := time.NewTicker(Beat)
	defer ticker.Stop()
	for {
		select {
		case <-s.Ctx.Done():
			return
		case <-ticker.C:
		case <-sooner:
		}
		if err := step(); err != nil {
			s.Abort(err)
		}
	}
}

// Consume hands over a consumer's messages in order, until the session ends.
func (s *Session) Consume(consumer jetstream.Consumer, handle jetstream.MessageHandler) (wait func(), err error) {
	consuming, err := consumer.Consume(handle, jetstream.PullExpiry(10*time.Second), jetstream.PullMaxMessages(128),
		jetstream.ConsumeErrHandler(func(_ jetstream.ConsumeContext, err error) { s.Abort(err) }))
	if err != nil {
		return nil, err
	}
	return func() {
		<-s.Ctx.Done()
		closed := consuming.Closed()
		consuming.Stop()
		<-closed
	}, nil
}
