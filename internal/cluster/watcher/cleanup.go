package watcher

// The cleanup makes the server agree with the jobs: a job that has vanished is
// sent again, and whatever belongs to no job is removed. That one rule covers
// cancelling, finished jobs' objects, and what a crash of any party left behind.

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
)

// strayGrace is how long an inherited job waits for its file behind a long queue, and
// how long the cleanup waits for a released satfolio's upload.
const strayGrace = time.Minute

type cleanupState struct {
	inheritedAt time.Time
	// chunksOf is the subject of an object's content, by that of its description.
	chunksOf map[string]string
	// partial is when an upload of no known job was first seen at its present length.
	partial map[upload]time.Time
}

type upload struct {
	subject string
	chunks  uint64
}

// onServer returns the ids of the jobs that are queued, in progress or answered.
// A worker sends the outcome before it gives the job up, hence the order of the looks.
func onServer(s *protocol.Session) (ids map[string]bool, jobs protocol.Listing, err error) {
	if jobs, err = s.List(protocol.Jobs); err != nil {
		return nil, jobs, err
	}
	messages, err := s.List(protocol.Letters)
	ids = map[string]bool{}
	for subject := range jobs {
		ids[protocol.LastToken(subject)] = true
	}
	for subject := range messages {
		if id, isOutcome := strings.CutPrefix(subject, s.Subject("letters", protocol.KindOutcome, "")); isOutcome {
			ids[id] = true
		}
	}
	return ids, jobs, err
}

// inherit notes, in the first session, what an earlier watcher left.
func (d *Dispatcher) inherit(s *protocol.Session) error {
	if !d.inheritedAt.IsZero() {
		return nil
	}
	ids, _, err := onServer(s)
	if err != nil {
		return err
	}
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.inherited, d.inheritedAt = map[string][]jetstream.Msg{}, time.Now()
	for id := range ids {
		d.inherited[id] = nil
	}
	return nil
}

func (d *Dispatcher) wants(id string) bool {
	_, isInherited := d.inherited[id]
	return isInherited || d.byID[id] != nil
}

func (d *Dispatcher) isWanted(id string) bool {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.wants(id)
}

func (d *Dispatcher) cleanJobs(s *protocol.Session) error {
	began := time.Now()
	ids, jobs, err := onServer(s)
	if err != nil {
		return err
	}
	d.mutex.Lock()
	d.dropInherited()
	for id, j := range d.byID {
		if !ids[id] && !j.posted.IsZero() && j.posted.Before(began) {
			j.posted = time.Time{}
			j.missed.Raise()
		}
	}
	d.mutex.Unlock()
	for subject, copies := range jobs {
		if !d.isWanted(protocol.LastToken(subject)) {
			if err := s.Remove(protocol.Jobs, subject, copies); err != nil {
				return err
			}
		}
	}
	return nil
}

// dropInherited gives up the jobs whose files have gone or changed since the last start.
func (d *Dispatcher) dropInherited() {
	allRead := d.unsent == 0
	for _, l := range d.queues {
		allRead = allRead && l.waiting.Len() == 0
	}
	if d.stopping || !allRead && time.Since(d.inheritedAt) < strayGrace {
		return
	}
	for _, early := range d.inherited {
		for _, message := range early {
			_ = message.Ack()
		}
	}
	clear(d.inherited)
}

func (d *Dispatcher) cleanObjects(s *protocol.Session) error {
	objects, err := s.List(protocol.Objects)
	if err != nil {
		return err
	}
	owners, descriptions := map[string]string{}, map[string]bool{}
	for subject := range objects {
		owners[subject], descriptions[subject] = s.OwnerOf(subject)
	}
	if slices.Contains(slices.Collect(maps.Values(owners)), "") {
		if err := d.traceOwners(s, owners, descriptions); err != nil {
			return err
		}
	}
	for subject, id := range owners {
		if descriptions[subject] && !d.isWanted(id) {
			chunks, err := s.RemoveObject(subject)
			if err != nil {
				return err
			}
			delete(owners, chunks)
		}
	}
	// What is left of unwanted jobs are uploads that were cut off.
	partial := map[upload]time.Time{}
	for subject, id := range owners {
		if descriptions[subject] || d.isWanted(id) {
			continue
		} else if u := (upload{subject, objects[subject]}); id == "" {
			if partial[u] = cmp.Or(d.partial[u], time.Now()); time.Since(partial[u]) < strayGrace {
				continue
			}
		}
		if err := s.Remove(protocol.Objects, subject, objects[subject]); err != nil {
			return err
		}
	}
	d.partial = partial
	return nil
}

// traceOwners finds out from the descriptions whose the chunks are that a released satfolio has stored.
func (d *Dispatcher) traceOwners(s *protocol.Session, owners map[string]string, descriptions map[string]bool) (err error) {
	chunksOf := map[string]string{}
	for subject, isDescription := range descriptions {
		if !isDescription {
			continue
		}
		chunks := d.chunksOf[subject]
		if chunks == "" {
			if chunks, err = s.ChunksOf(subject); errors.Is(err, jetstream.ErrMsgNotFound) {
				continue
			} else if err != nil {
				return err
			}
		}
		if _, there := owners[chunks]; there {
			owners[chunks] = owners[subject]
		}
		chunksOf[subject] = chunks
	}
	d.chunksOf = chunksOf
	return nil
}

// removeObjectsOf does what it can, and the rest goes with the job.
func removeObjectsOf(s *protocol.Session, id string) {
	objects, _ := s.List(protocol.Objects)
	for subject, messages := range objects {
		if owner, _ := s.OwnerOf(subject); owner == id {
			_ = s.Remove(protocol.Objects, subject, messages)
		}
	}
}
