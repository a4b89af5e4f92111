package watcher

// The cleanup makes the server agree with the jobs: a job that has vanished is
// sent again, and whatever belongs to no job is removed. That one rule covers
// cancelling, finished jobs' objects, and what a crash of any party left behind.

import (
	"time"

	"satfolio/internal/cluster/protocol"
)

// listJobs tells the tracker which jobs are queued, in progress or answered.
// A worker sends the outcome before it gives the job up, hence the order of the looks.
func (d *Dispatcher) listJobs(s *protocol.Session) (jobs protocol.Listing, err error) {
	began, ids := time.Now(), map[string]bool{}
	if jobs, err = s.List(protocol.Jobs); err != nil {
		return nil, err
	}
	letters, err := s.List(protocol.Letters)
	if err != nil {
		return nil, err
	}
	for subject := range jobs {
		ids[protocol.LastToken(subject)] = true
	}
	for subject := range letters {
		if kind, id := protocol.LastTokens(subject); kind == protocol.KindOutcome {
			ids[id] = true
		}
	}
	d.tell(func(time.Time) { d.tracker.Listed(ids, began) })
	return jobs, nil
}

func (d *Dispatcher) isUnwanted(id string) bool {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return !d.tracker.Wants(id)
}

func (d *Dispatcher) cleanJobs(s *protocol.Session) error {
	jobs, err := d.listJobs(s)
	for subject, copies := range jobs {
		if err == nil && d.isUnwanted(protocol.LastToken(subject)) {
			err = s.Remove(protocol.Jobs, subject, copies)
		}
	}
	return err
}

func (d *Dispatcher) cleanObjects(s *protocol.Session) error { return s.RemoveObjects(d.isUnwanted) }
