package cluster

// The history stream is a copy of the end of the watcher's stored history. Only
// the watcher adds to it, so a job that was done twice is learned once, and what
// was learned on one machine is there for the first worker.

import (
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"satfolio/learner"
)

// The headers say whose store an observation is from, and its place there.
const watcherHeader, placeHeader = "Satfolio-Watcher", "Satfolio-Place"

// findPlace learns from the stream how far the store has been copied.
func (d *Dispatcher) findPlace(s *session) error {
	d.copied = 0
	stream, err := s.js.Stream(s.ctx, s.stream("history"))
	if err != nil {
		return err
	}
	last, err := stream.GetLastMsgForSubject(s.ctx, s.subject("history"))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil
	} else if err != nil || last.Header.Get(watcherHeader) != d.identity {
		return err
	}
	place, _ := strconv.ParseInt(last.Header.Get(placeHeader), 10, 64)
	// A store that ends before that place is a new one.
	return d.Store.Records(place-1, 1, func(int64, []byte, float64) error { d.copied = place; return nil })
}

func (d *Dispatcher) copyHistory(s *session) error {
	var sent []jetstream.PubAckFuture
	err := d.Store.Records(d.copied, d.Setup().Settings.History, func(place int64, text []byte, _ float64) error {
		if d.copied = place; int64(len(text)) > s.conn.MaxPayload()/2 {
			return nil // a job of thousands of restarts, which workers can do without
		}
		header := nats.Header{watcherHeader: {d.identity}, placeHeader: {strconv.FormatInt(place, 10)}}
		future, err := s.js.PublishMsgAsync(&nats.Msg{Subject: s.subject("history"), Header: header, Data: text}, jetstream.WithStallWait(time.Minute))
		if err == nil {
			sent = append(sent, future)
		}
		return err
	})
	for _, future := range sent {
		select {
		case <-future.Ok():
		case err := <-future.Err():
			return fmt.Errorf("adding to its history: %w", err)
		case <-time.After(time.Minute):
			return errors.New("the server does not confirm additions to the history")
		case <-s.ctx.Done():
			return s.ctx.Err()
		}
	}
	return err
}

// follow teaches the engine the stream, and returns once it has caught up.
func (w *Worker) follow(s *session) (wait func(), err error) {
	stream, err := s.js.Stream(s.ctx, s.stream("history"))
	if err != nil {
		return nil, err
	}
	if info := stream.CachedInfo(); info.State.LastSeq < w.learned || info.Created.Sub(w.historyBegan).Abs() > time.Second {
		w.learned, w.historyBegan = 0, info.Created
	}
	consumer, err := stream.CreateOrUpdateConsumer(s.ctx, jetstream.ConsumerConfig{
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: w.learned + 1,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: time.Minute,
	})
	if err != nil {
		return nil, err
	}
	behind, caughtUp := consumer.CachedInfo().NumPending > 0, newSignal()
	wait, err = s.consume(consumer, func(message jetstream.Msg) {
		var o learner.Observation
		if json.Unmarshal(message.Data(), &o) == nil {
			w.Engine.Learn([]learner.Observation{o})
		}
		if about, err := message.Metadata(); err == nil {
			if w.learned = about.Sequence.Stream; about.NumPending == 0 {
				caughtUp.raise()
			}
		}
	})
	if err == nil && behind {
		select {
		case <-caughtUp:
		case <-s.ctx.Done():
		case <-time.After(30 * time.Second): // a busy stream may never pause
		}
	}
	return wait, err
}
