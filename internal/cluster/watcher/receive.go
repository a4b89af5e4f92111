package watcher

import (
	"context"
	"errors"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/cluster/watcher/tracker"
	"satfolio/internal/state"
	"satfolio/internal/view/brief"
	"satfolio/learner"
)

// letterWait is how soon a letter comes again unless it is acknowledged. One that
// was lost on its way comes again no sooner, and one that is still in use is ignored.
const letterWait = 5 * time.Second

func openLetters(s *protocol.Session) (jetstream.Consumer, error) {
	return s.OpenQueue(protocol.Letters, jetstream.ConsumerConfig{Durable: protocol.WatcherKey, AckWait: letterWait})
}

// receive takes the workers' letters until the session ends.
func (d *Dispatcher) receive(s *protocol.Session, letters jetstream.Consumer) {
	again, gone := protocol.NewSignal(), false
	s.Repeat(s.Ctx, "receive results", again, func() error {
		if gone {
			if _, err := openLetters(s); err != nil {
				return err
			}
		}
		err := s.Drain(letters, again, func(message jetstream.Msg) error { d.takeLetter(s, message); return nil })
		gone = errors.Is(err, jetstream.ErrConsumerNotFound) || errors.Is(err, nats.ErrNoResponders)
		return err
	})
}

func (d *Dispatcher) takeLetter(s *protocol.Session, message jetstream.Msg) {
	kind, id := protocol.LastTokens(message.Subject())
	if kind == protocol.KindOutcome {
		d.tell(func(time.Time) { d.tracker.Deliver(id, letterOf(message)) })
		return
	}
	d.mutex.Lock()
	t, isOpen := d.tracker.Task(id)
	d.mutex.Unlock()
	var start protocol.Started
	var liar state.Distrust
	var study learner.Observation
	switch {
	case kind == protocol.KindStarted && isOpen && d.read(s, message, &start):
		brief.LogStart(d.Log, t.task.Name, start.Worker, start.Variables, start.Clauses, start.Schedule)
	case kind == protocol.KindDistrust && d.read(s, message, &liar):
		d.denounce(liar.Reason, "", state.Word{Solver: liar.Solver, Version: liar.Version})
	case kind == protocol.KindStudied && isOpen:
		_ = message.NakWithDelay(protocol.Beat) // until the job's own observation is stored, which this one is to replace
		return
	case kind == protocol.KindStudied && d.read(s, message, &study):
		d.Studied(study)
		d.learned.Raise()
	}
	_ = message.Ack()
}

// read is for letters that are not worth holding up the others for.
func (d *Dispatcher) read(s *protocol.Session, message jetstream.Msg, value any) bool {
	ctx, cancel := context.WithTimeout(s.Ctx, time.Second)
	defer cancel()
	errand := d.conn.Errand(ctx, "read a worker's letter")
	defer errand.End()
	return errand.Read(message, value) == nil
}

func letterOf(message jetstream.Msg) tracker.Letter {
	letter := tracker.Letter{Message: message}
	if about, err := message.Metadata(); err == nil {
		letter.ID = tracker.LetterID{Sequence: about.Sequence.Stream, Stored: about.Timestamp.UnixNano()}
	}
	return letter
}

func messageOf(letter tracker.Letter) jetstream.Msg { return letter.Message.(jetstream.Msg) }
