package watcher

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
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
	id := protocol.LastToken(message.Subject())
	kind := protocol.LastToken(strings.TrimSuffix(message.Subject(), "."+id))
	d.mutex.Lock()
	j := d.byID[id]
	kept := kind == protocol.KindOutcome && d.route(id, message)
	d.mutex.Unlock()
	var start protocol.Started
	var liar state.Distrust
	var study learner.Observation
	switch {
	case kept:
		return
	case kind == protocol.KindStarted && j != nil && d.read(s, message, &start):
		brief.LogStart(d.Log, j.task.Name, start.Worker, start.Variables, start.Clauses, start.Schedule)
	case kind == protocol.KindDistrust && d.read(s, message, &liar):
		d.distrust(liar, "")
	case kind == protocol.KindStudied && j != nil:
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

// letterID is the same for every delivery of a letter, and no other's after the server has lost its disk.
type letterID struct {
	sequence uint64
	stored   int64
}

func identify(message jetstream.Msg) letterID {
	about, err := message.Metadata()
	if err != nil {
		return letterID{}
	}
	return letterID{about.Sequence.Stream, about.Timestamp.UnixNano()}
}

// deliver gives a job each of its outcomes once.
func (j *job) deliver(message jetstream.Msg) {
	id := identify(message)
	if dismissed, seen := j.letters[id]; dismissed {
		_ = message.Ack()
	} else if !seen && len(j.outcomes) < cap(j.outcomes) {
		j.letters[id] = false
		j.outcomes <- message
	}
}

func (j *job) dismiss(message jetstream.Msg) {
	j.mutex.Lock()
	j.letters[identify(message)] = true
	j.mutex.Unlock()
	_ = message.Ack()
}
