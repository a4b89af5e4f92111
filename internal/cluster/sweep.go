package cluster

// The sweep makes the server agree with the flights: a job that has vanished is
// sent again, and whatever belongs to no job is removed. That one rule covers
// cancelling, finished jobs' objects, and what a crash of any party left behind.
//
// Messages are deleted one by one. On NATS 2.9, purging one subject makes every
// consumer of the stream skip all that it has not yet been given.

import (
	"encoding/base64"
	"errors"
	"maps"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// strayGrace is how long an upload may pause, and how long an inherited job
// waits for its file behind a long queue.
const strayGrace = time.Minute

// mostDeletions is how many messages of one object go in one sweep.
const mostDeletions = 2048

type sweeper struct {
	inheritedAt time.Time
	// chunksOf is the subject of each object's content, by that of its description.
	chunksOf map[string]string
	// partial is when an upload without a description was first seen at its present length.
	partial map[upload]time.Time
}

type upload struct {
	subject string
	chunks  uint64
}

// onServer returns the ids of the jobs that are queued, in progress or answered.
// A worker sends the outcome before it gives the job up, hence the order of the looks.
func (s *session) onServer() (ids map[string]bool, jobs listing, err error) {
	if jobs, err = s.list(s.stream("jobs")); err != nil {
		return nil, jobs, err
	}
	letters, err := s.list(s.stream("letters"))
	ids = map[string]bool{}
	for subject := range jobs.subjects {
		ids[lastToken(subject)] = true
	}
	for subject := range letters.subjects {
		if id, isOutcome := strings.CutPrefix(subject, s.subject("letters", outcomeLetter, "")); isOutcome {
			ids[id] = true
		}
	}
	return ids, jobs, err
}

// inherit notes, in the first session, what an earlier watcher left.
func (d *Dispatcher) inherit(s *session) error {
	if !d.inheritedAt.IsZero() {
		return nil
	}
	ids, _, err := s.onServer()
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

func (d *Dispatcher) sweep(s *session) error {
	began := time.Now()
	ids, jobs, err := s.onServer()
	if err != nil {
		return err
	}
	d.mutex.Lock()
	d.disinherit()
	for id, f := range d.byID {
		if !ids[id] && !f.posted.IsZero() && f.posted.Before(began) {
			f.posted = time.Time{}
			f.missed.raise()
		}
	}
	d.mutex.Unlock()
	for subject := range jobs.subjects {
		if !d.isWanted(lastToken(subject)) {
			if err := s.deleteLast(jobs, subject); err != nil {
				return err
			}
		}
	}
	return nil
}

// disinherit gives up the jobs whose files have gone or changed since the last start.
func (d *Dispatcher) disinherit() {
	allRead := d.unsent == 0
	for _, l := range d.lines {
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

// sweepObjects works on the stream behind the object store, whose own Delete
// purges, leaves a marker for ever, and cannot see an upload that was cut off.
func (d *Dispatcher) sweepObjects(s *session) error {
	objects, err := s.list("OBJ_" + s.stream("objects"))
	if err != nil {
		return err
	}
	prefix := "$O." + s.stream("objects")
	chunksOf, unnamed := map[string]string{}, maps.Clone(objects.subjects)
	var strays []string
	for subject := range objects.subjects {
		encoded, isDescription := strings.CutPrefix(subject, prefix+".M.")
		if !isDescription {
			continue
		}
		name, _ := base64.URLEncoding.DecodeString(encoded)
		if chunksOf[subject] = d.chunksOf[subject]; chunksOf[subject] == "" {
			info, err := s.objects.GetInfo(s.ctx, string(name), jetstream.GetObjectInfoShowDeleted())
			if err != nil {
				return err
			}
			chunksOf[subject] = prefix + ".C." + info.NUID
		}
		delete(unnamed, subject)
		delete(unnamed, chunksOf[subject])
		if id, _, _ := strings.Cut(string(name), "."); !d.isWanted(id) {
			// The description goes last, as it tells whose the content is.
			if objects.subjects[chunksOf[subject]] <= mostDeletions {
				strays = append(strays, chunksOf[subject], subject)
			} else {
				strays = append(strays, chunksOf[subject])
			}
		}
	}
	partial := map[upload]time.Time{}
	for subject, chunks := range unnamed {
		since, seen := d.partial[upload{subject, chunks}]
		if !seen {
			since = time.Now()
		}
		if partial[upload{subject, chunks}] = since; time.Since(since) > strayGrace {
			strays = append(strays, subject)
		}
	}
	d.chunksOf, d.partial = chunksOf, partial
	for _, subject := range strays {
		if objects.subjects[subject] == 1 {
			err = s.deleteLast(objects, subject)
		} else {
			err = s.deleteAll(objects, subject)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *session) deleteLast(stream jetstream.Stream, subject string) error {
	last, err := stream.GetLastMsgForSubject(s.ctx, subject)
	if err == nil {
		err = stream.DeleteMsg(s.ctx, last.Sequence)
	}
	if errors.Is(err, jetstream.ErrMsgNotFound) || errors.Is(err, jetstream.ErrMsgDeleteUnsuccessful) {
		return nil // a worker has acknowledged it, or else the next sweep finds it again
	}
	return err
}

func (s *session) deleteAll(stream jetstream.Stream, subject string) error {
	consumer, err := stream.CreateOrUpdateConsumer(s.ctx, jetstream.ConsumerConfig{
		FilterSubject: subject, HeadersOnly: true, AckPolicy: jetstream.AckNonePolicy, MemoryStorage: true, Replicas: 1,
	})
	if err != nil {
		return err
	}
	batch, err := consumer.FetchNoWait(mostDeletions)
	if err != nil {
		return err
	}
	for message := range batch.Messages() {
		about, err := message.Metadata()
		if err == nil {
			err = stream.DeleteMsg(s.ctx, about.Sequence.Stream)
		}
		if err != nil {
			return err
		}
	}
	_ = stream.DeleteConsumer(s.ctx, consumer.CachedInfo().Name) // or else it expires
	return nil
}
