package watcher

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
)

const (
	// laneGrace is how long a lane without jobs stays on offer.
	laneGrace = 3 * time.Second
	// closingTime is for workers to see that a lane is no longer on offer, and to stop waiting at it.
	closingTime = 4 * protocol.Beat
)

// lane is one on offer, and when it last had a job.
type lane struct {
	protocol.Lane
	used time.Time
}

// laneError holds up the jobs of one lane, and nothing else.
type laneError struct{ error }

func (e laneError) Unwrap() error { return e.error }

// openLanes returns those that have their consumer.
func (d *Dispatcher) openLanes(s *protocol.Session, lanes []protocol.Lane) (open []protocol.Lane, failure error) {
	defer func() { d.crowded.Store(protocol.LacksConsumers(failure)) }()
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

// useLane puts a lane on offer, and returns its name. It needs the mutex.
func (d *Dispatcher) useLane(l protocol.Lane, now time.Time) string {
	name := l.Name()
	if _, offered := d.lanes[name]; !offered {
		d.changed.Raise()
	}
	d.lanes[name] = lane{l, now}
	return name
}

// reviewLanes returns those on offer, and those of them that have jobs. It forgets the lanes that have had no job for a while,
// or none just now if another lacks its consumer. The last one in use stays, so that its next job starts at once.
func (d *Dispatcher) reviewLanes() (offered, needed []protocol.Lane) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	now := time.Now()
	for t := range d.tracker.Tasks {
		d.lanes[t.lane] = lane{d.lanes[t.lane].Lane, now}
	}
	var latest time.Time
	for _, l := range d.lanes {
		if l.used.After(latest) {
			latest = l.used
		}
	}
	for _, name := range slices.Sorted(maps.Keys(d.lanes)) {
		switch l := d.lanes[name]; {
		case l.used.Equal(now):
			offered, needed = append(offered, l.Lane), append(needed, l.Lane)
		case d.crowded.Load() || l.used.Before(latest) && now.Sub(l.used) > laneGrace:
			delete(d.lanes, name)
			d.opened.Delete(name)
		default:
			offered = append(offered, l.Lane)
		}
	}
	return offered, needed
}

// closeLanes deletes the consumers of the lanes that have not been on offer for so long, and have
// no job on the server. Those of an earlier watcher are among them. A lane that is wanted
// again meanwhile is mended by checkLanes.
func (d *Dispatcher) closeLanes(s *protocol.Session, after time.Duration) error {
	names, err := s.Consumers(protocol.Jobs)
	if err != nil {
		return err
	}
	unoffered := map[string]time.Time{}
	d.mutex.Lock()
	for _, name := range names {
		if _, offered := d.lanes[name]; !offered && protocol.IsLaneName(name) {
			unoffered[name] = cmp.Or(d.unoffered[name], time.Now())
		}
	}
	d.mutex.Unlock()
	if d.unoffered = unoffered; len(unoffered) == 0 {
		return nil
	}
	jobs, err := s.List(protocol.Jobs)
	if err != nil {
		return err
	}
	busy := map[string]bool{}
	for subject := range jobs {
		name, _ := protocol.LastTokens(subject)
		busy[name] = true
	}
	for name, since := range unoffered {
		if !busy[name] && time.Since(since) >= after {
			if err := s.JS.DeleteConsumer(s.Ctx, s.Stream(protocol.Jobs), name); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
				return err
			}
		}
	}
	return nil
}
