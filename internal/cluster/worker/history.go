package worker

import (
	"encoding/json"
	"errors"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/learner"
)

var errGap = errors.New("an observation was lost on its way")

// follow teaches the engine the stream until the session ends. It raises informed
// once it has caught up or failed to: jobs are worth more than what can be learned.
func (w *Worker) follow(s *protocol.Session, informed protocol.Signal) {
	var consumer jetstream.Consumer
	var delivered uint64
	again := protocol.NewSignal()
	learn := func(message jetstream.Msg) error {
		about, err := message.Metadata()
		if err != nil {
			return err
		} else if delivered++; about.Sequence.Consumer != delivered {
			return errGap
		}
		var o learner.Observation
		if json.Unmarshal(message.Data(), &o) == nil {
			w.Engine.Learn([]learner.Observation{o})
		}
		if w.learned = about.Sequence.Stream; about.NumPending == 0 {
			informed.Raise()
		}
		return nil
	}
	s.Repeat(s.Ctx, "read the history", again, func() (err error) {
		if consumer == nil {
			if consumer, err = w.openHistory(s); err == nil && consumer.CachedInfo().NumPending == 0 {
				informed.Raise()
			}
			delivered = 0
		}
		if err == nil {
			err = s.Drain(consumer, again, learn)
		}
		if err != nil {
			consumer = nil // which expires
			informed.Raise()
		}
		if errors.Is(err, jetstream.ErrConsumerNotFound) {
			return nil // it lives in a server's memory, and goes with it
		}
		return err
	})
}

// openHistory returns a consumer for what this worker has yet to learn.
func (w *Worker) openHistory(s *protocol.Session) (jetstream.Consumer, error) {
	stream, err := s.JS.Stream(s.Ctx, s.Stream(protocol.History))
	if err != nil {
		return nil, err
	}
	if info := stream.CachedInfo(); info.State.LastSeq < w.learned || info.Created.Sub(w.historyBegan).Abs() > time.Second {
		w.learned, w.historyBegan = 0, info.Created
	}
	return stream.CreateOrUpdateConsumer(s.Ctx, jetstream.ConsumerConfig{
		DeliverPolicy: jetstream.DeliverByStartSequencePolicy, OptStartSeq: w.learned + 1,
		AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1, InactiveThreshold: 20 * time.Second,
	})
}
