package watcher

import (
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/learner"
)

// receive takes the workers' letters until the session ends.
func (d *Dispatcher) receive(s *protocol.Session) (wait func(), err error) {
	// A new consumer gets at once what the last one left unacknowledged.
	if err := s.JS.DeleteConsumer(s.Ctx, s.Stream("letters"), protocol.WatcherKey); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return nil, err
	}
	consumer, err := s.JS.CreateOrUpdateConsumer(s.Ctx, s.Stream("letters"), jetstream.ConsumerConfig{
		Durable: protocol.WatcherKey, AckPolicy: jetstream.AckExplicitPolicy, AckWait: 10 * time.Minute, MaxAckPending: protocol.MostMessages,
	})
	if err != nil {
		return nil, err
	}
	var opening sync.WaitGroup
	stop, err := s.Consume(consumer, func(message jetstream.Msg) {
		id := protocol.LastToken(message.Subject())
		kind := protocol.LastToken(strings.TrimSuffix(message.Subject(), "."+id))
		d.mutex.Lock()
		f := d.byID[id]
		kept := kind == protocol.KindOutcome && d.route(id, message)
		d.mutex.Unlock()
		switch {
		case kept:
		case kind == protocol.KindStudied:
			opening.Go(func() { d.takeStudy(s, f, message) })
		default:
			d.takeNote(s, kind, f, message)
		}
	})
	return func() { stop(); opening.Wait() }, err
}

// route reports whether anyone wants an outcome.
func (d *Dispatcher) route(id string, message jetstream.Msg) bool {
	early, isInherited := d.inherited[id]
	if f := d.byID[id]; f != nil {
		f.deliver(message)
		return true
	} else if isInherited {
		d.inherited[id] = append(early, message)
	}
	return isInherited
}

func (d *Dispatcher) takeNote(s *protocol.Session, kind string, f *flight, message jetstream.Msg) {
	var start protocol.Started
	var liar state.Distrust
	switch {
	case kind == protocol.KindStarted && f != nil && s.Read(s.Ctx, message, &start) == nil:
		scheduler.LogStart(d.Log, f.task.Name, start.Worker, start.Variables, start.Clauses, start.Schedule)
	case kind == protocol.KindDistrust && s.Read(s.Ctx, message, &liar) == nil:
		d.distrust(liar, "")
	}
	_ = message.Ack()
}

// takeStudy waits for the job's own observation, which this one is to replace.
func (d *Dispatcher) takeStudy(s *protocol.Session, f *flight, message jetstream.Msg) {
	if f != nil {
		select {
		case <-f.over:
		case <-s.Ctx.Done():
			return
		}
	}
	var o learner.Observation
	if s.Read(s.Ctx, message, &o) == nil {
		d.Studied(o)
		d.learned.Raise()
	}
	_ = message.Ack()
}
