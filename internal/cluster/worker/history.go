package worker

import (
	"encoding/json"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/learner"
)

// follow teaches the engine the stream, and returns once it has caught up.
func (w *Worker) follow(s *protocol.Session) (wait func(), err error) {
	stream, err := s.JS.Stream(s.Ctx, s.Stream("history"))
	if err != nil {
		return nil, err
	}
	if info := stream.CachedInfo(); info.State.LastSeq < w.learned || info.Created.Sub(w.historyBegan).Abs() > time.Second {
		w.learned, w.historyBegan = 0, info.Created
	}
	consumer, err := stream.CreateOrUpdateConsumer(s.Ctx, jetstream.ConsumerConfig{
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: w.learned + 1,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: time.Minute,
	})
	if err != nil {
		return nil, err
	}
	behind, caughtUp := consumer.CachedInfo().NumPending > 0, protocol.NewSignal()
	wait, err = s.Consume(consumer, func(message jetstream.Msg) {
		var o learner.Observation
		if json.Unmarshal(message.Data(), &o) == nil {
			w.Engine.Learn([]learner.Observation{o})
		}
		if about, err := message.Metadata(); err == nil {
			if w.learned = about.Sequence.Stream; about.NumPending == 0 {
				caughtUp.Raise()
			}
		}
	})
	if err == nil && behind {
		select {
		case <-caughtUp:
		case <-s.Ctx.Done():
		case <-time.After(30 * time.Second): // a busy stream may never pause
		}
	}
	return wait, err
}
