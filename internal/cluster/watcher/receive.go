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

// receive takes the workers' messages until the session ends.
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
		j := d.byID[id]
		kept := kind == protocol.KindOutcome && d.route(id, message)
		d.mutex.Unlock()
		switch {
		case kept:
		case kind == protocol.KindStudied:
			opening.Go(func() { d.takeStudy(s, j, message) })
		default:
			d.takeMessage(s, kind, j, message)
		}
	})
	return func() { stop(); opening.Wait() }, err
}

// route reports whether anyone wants an outcome.
func (d *Dispatcher) route(id string, message jetstream.Msg) bool {
	early, isInherited := d.inherited[id]
	if j := d.byID[id]; j != nil {
		j.deliver(message)
		return true
	} else if isInherited {
		d.inherited[id] = append(early, message)
	}
	return isInherited
}

func (d *Dispatcher) takeMessage(s *protocol.Session, kind string, j *job, message jetstream.Msg) {
	var start protocol.Started
	var liar state.Distrust
	switch {
	case kind == protocol.KindStarted && j != nil && s.Read(s.Ctx, message, &start) == nil:
		scheduler.LogStart(d.Log, j.task.Name, start.Worker, start.Variables, start.Clauses, start.Schedule)
	case kind == protocol.KindDistrust && s.Read(s.Ctx, message, &liar) == nil:
		d.distrust(liar, "")
	}
	_ = message.Ack()
}

// takeStudy waits for the job's own observation, which this one is to replace.
func (d *Dispatcher) takeStudy(s *protocol.Session, j *job, message jetstream.Msg) {
	if j != nil {
		select {
		case <-j.over:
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
