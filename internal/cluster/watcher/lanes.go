package watcher

import (
	"errors"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
)

// laneError holds up the jobs of one lane, and nothing else.
type laneError struct{ error }

func (e laneError) Unwrap() error { return e.error }

// openLanes returns those that have their consumer.
func (d *Dispatcher) openLanes(s *protocol.Session, lanes []protocol.Lane) (open []protocol.Lane, failure error) {
	for _, l := range lanes {
		if _, opened := d.opened.Load(l.Name()); !opened {
			if failure != nil {
				continue
			}
			_, err := s.OpenQueue(protocol.Jobs, jetstream.ConsumerConfig{
				Durable: l.Name(), FilterSubject: s.Subject("jobs", l.Name(), "*"), AckWait: d.Setup().Settings.WorkerTimeout, MaxWaiting: 1 << 16,
			})
			if err != nil {
				failure = laneError{err}
				continue
			}
			d.opened.Store(l.Name(), true)
		}
		open = append(open, l)
	}
	return open, failure
}

// checkLanes clears away what is settled, and has a lane opened again if its consumer is gone.
func (d *Dispatcher) checkLanes(s *protocol.Session) (err error) {
	for name := range d.opened.Range {
		if err = s.RemoveSettled(protocol.Jobs, name.(string)); errors.Is(err, jetstream.ErrConsumerNotFound) {
			d.opened.Delete(name)
		} else if err != nil {
			break
		}
	}
	return err
}
