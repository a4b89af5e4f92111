package cluster

import (
	"errors"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/learner"
)

// receive takes the workers' letters until the session ends.
func (d *Dispatcher) receive(s *session) (wait func(), err error) {
	// A new consumer gets at once what the last one left unacknowledged.
	if err := s.js.DeleteConsumer(s.ctx, s.stream("letters"), watcherKey); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
		return nil, err
	}
	consumer, err := s.js.CreateOrUpdateConsumer(s.ctx, s.stream("letters"), jetstream.ConsumerConfig{
		Durable: watcherKey, AckPolicy: jetstream.AckExplicitPolicy, AckWait: 10 * time.Minute, MaxAckPending: mostMessages,
	})
	if err != nil {
		return nil, err
	}
	var opening sync.WaitGroup
	stop, err := s.consume(consumer, func(message jetstream.Msg) {
		id := lastToken(message.Subject())
		kind := lastToken(strings.TrimSuffix(message.Subject(), "."+id))
		d.mutex.Lock()
		f := d.byID[id]
		kept := kind == outcomeLetter && d.route(id, message)
		d.mutex.Unlock()
		switch {
		case kept:
		case kind == studiedLetter:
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

func (d *Dispatcher) takeNote(s *session, kind string, f *flight, message jetstream.Msg) {
	var start started
	var liar state.Distrust
	switch {
	case kind == startedLetter && f != nil && s.read(s.ctx, message, &start) == nil:
		scheduler.LogStart(d.Log, f.task.Name, start.Worker, start.Variables, start.Clauses, start.Schedule)
	case kind == distrustLetter && s.read(s.ctx, message, &liar) == nil:
		d.distrust(liar, "")
	}
	_ = message.Ack()
}

// takeStudy waits for the job's own observation, which this one is to replace.
func (d *Dispatcher) takeStudy(s *session, f *flight, message jetstream.Msg) {
	if f != nil {
		select {
		case <-f.over:
		case <-s.ctx.Done():
			return
		}
	}
	var o learner.Observation
	if s.read(s.ctx, message, &o) == nil {
		d.Studied(o)
		d.learned.raise()
	}
	_ = message.Ack()
}
