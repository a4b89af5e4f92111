package cluster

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
	watcherKey, workerKeys = "watcher", "worker."
	// mostMessages is a backstop. The dispatcher's window keeps the queues far shorter.
	mostMessages = 1_000_000
)

// session is the use of one connection, up to the first fault.
type session struct {
	name  string
	conn  *nats.Conn
	ctx   context.Context
	abort context.CancelCauseFunc
	// ready lets other goroutines use the session.
	ready func()

	js      jetstream.JetStream
	objects jetstream.ObjectStore
	board   jetstream.KeyValue
}

func (s *session) stream(part string) string { return s.name + "_" + part }

func (s *session) subject(tokens ...string) string { return s.name + "." + strings.Join(tokens, ".") }

func lastToken(subject string) string { return subject[strings.LastIndexByte(subject, '.')+1:] }

// declare sets the cluster up, or brings it in line with the settings.
func (s *session) declare(settings *configs.Settings) (err error) {
	if s.js, err = jetstream.New(s.conn); err != nil {
		return err
	}
	replicas := int(settings.NATSReplicas)
	queue := func(part string) jetstream.StreamConfig {
		return jetstream.StreamConfig{
			Name: s.stream(part), Subjects: []string{s.subject(part, ">")}, Replicas: replicas,
			Retention: jetstream.WorkQueuePolicy, MaxMsgs: mostMessages, Discard: jetstream.DiscardNew,
		}
	}
	history := jetstream.StreamConfig{Name: s.stream("history"), Subjects: []string{s.subject("history")}, Replicas: replicas, MaxMsgs: settings.History}
	for _, config := range []jetstream.StreamConfig{queue("jobs"), queue("letters"), history} {
		if _, err := s.js.CreateOrUpdateStream(s.ctx, config); err != nil {
			return advise(err)
		}
	}
	if s.objects, err = s.js.CreateOrUpdateObjectStore(s.ctx, jetstream.ObjectStoreConfig{Bucket: s.stream("objects"), Replicas: replicas}); err != nil {
		return err
	}
	s.board, err = s.js.CreateOrUpdateKeyValue(s.ctx, jetstream.KeyValueConfig{Bucket: s.stream("board"), TTL: settings.WorkerTimeout, Replicas: replicas})
	return err
}

// join finds what the watcher has declared.
func (s *session) join() (err error) {
	if s.js, err = jetstream.New(s.conn); err == nil {
		s.objects, err = s.js.ObjectStore(s.ctx, s.stream("objects"))
	}
	if err == nil {
		s.board, err = s.js.KeyValue(s.ctx, s.stream("board"))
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

// listing is a stream with the number of messages on each of its subjects.
type listing struct {
	jetstream.Stream
	subjects map[string]uint64
}

func (s *session) list(stream string) (l listing, err error) {
	if l.Stream, err = s.js.Stream(s.ctx, stream); err != nil || l.CachedInfo().State.Msgs == 0 {
		return l, err
	}
	info, err := l.Info(s.ctx, jetstream.WithSubjectFilter(">"))
	if err == nil {
		l.subjects = info.State.Subjects
	}
	return l, err
}

// look reads an entry of the board, and returns its revision or 0 if there is none.
func (s *session) look(key string, into any) (uint64, error) {
	entry, err := s.board.Get(s.ctx, key)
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

// repeat runs a step at each beat or signal, until one fails or the session ends.
func (s *session) repeat(sooner signal, step func() error) {
	ticker := time.NewTicker(beat)
	defer ticker.Stop()
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-ticker.C:
		case <-sooner:
		}
		if err := step(); err != nil {
			s.abort(err)
		}
	}
}

// consume hands over a consumer's messages in order, until the session ends.
func (s *session) consume(consumer jetstream.Consumer, handle jetstream.MessageHandler) (wait func(), err error) {
	consuming, err := consumer.Consume(handle, jetstream.PullExpiry(10*time.Second), jetstream.PullMaxMessages(128),
		jetstream.ConsumeErrHandler(func(_ jetstream.ConsumeContext, err error) { s.abort(err) }))
	if err != nil {
		return nil, err
	}
	return func() {
		<-s.ctx.Done()
		closed := consuming.Closed()
		consuming.Stop()
		<-closed
	}, nil
}
