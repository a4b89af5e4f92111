package watcher

// The cleanup makes the server agree with the jobs: a job that has vanished is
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

	"satfolio/internal/cluster/protocol"
)

// strayGrace is how long an upload may pause, and how long an inherited job
// waits for its file behind a long queue.
const strayGrace = time.Minute

// mostDeletions is how many messages of one object go in one cleanup.
const mostDeletions = 2048

type cleanupState struct {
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
func onServer(s *protocol.Session) (ids map[string]bool, jobs protocol.Listing, err error) {
	if jobs, err = s.List(s.Stream("jobs")); err != nil {
		return nil, jobs, err
	}
	messages, err := s.List(s.Stream("letters"))
	ids = map[string]bool{}
	for subject := range jobs.Subjects {
		ids[protocol.LastToken(subject)] = true
	}
	for subject := range messages.Subjects {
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
	for subject := range jobs.Subjects {
		if !d.isWanted(protocol.LastToken(subject)) {
			if err := deleteLast(s, jobs, subject); err != nil {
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

// cleanObjects works on the stream behind the object store, whose own Delete
// purges, leaves a marker for ever, and cannot see an upload that was cut off.
func (d *Dispatcher) cleanObjects(s *protocol.Session) error {
	objects, err := s.List("OBJ_" + s.Stream("objects"))
	if err != nil {
		return err
	}
	prefix := "$O." + s.Stream("objects")
	chunksOf, unnamed := map[string]string{}, maps.Clone(objects.Subjects)
	var strays []string
	for subject := range objects.Subjects {
		encoded, isDescription := strings.CutPrefix(subject, prefix+".M.")
		if !isDescription {
			continue
		}
		name, _ := base64.URLEncoding.DecodeString(encoded)
		if chunksOf[subject] = d.chunksOf[subject]; chunksOf[subject] == "" {
			info, err := s.Objects.GetInfo(s.Ctx, string(name), jetstream.GetObjectInfoShowDeleted())
			if err != nil {
				return err
			}
			chunksOf[subject] = prefix + ".C." + info.NUID
		}
		delete(unnamed, subject)
		delete(unnamed, chunksOf[subject])
		if id, _, _ := strings.Cut(string(name), "."); !d.isWanted(id) {
			// The description goes last, as it tells whose the content is.
			if objects.Subjects[chunksOf[subject]] <= mostDeletions {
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
		if objects.Subjects[subject] == 1 {
			err = deleteLast(s, objects, subject)
		} else {
			err = deleteAll(s, objects, subject)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func deleteLast(s *protocol.Session, stream jetstream.Stream, subject string) error {
	last, err := stream.GetLastMsgForSubject(s.Ctx, subject)
	if err == nil {
		err = stream.DeleteMsg(s.Ctx, last.Sequence)
	}
	if errors.Is(err, jetstream.ErrMsgNotFound) || errors.Is(err, jetstream.ErrMsgDeleteUnsuccessful) {
		return nil // a worker has acknowledged it, or else the next cleanup finds it again
	}
	return err
}

func deleteAll(s *protocol.Session, stream jetstream.Stream, subject string) error {
	consumer, err := stream.CreateOrUpdateConsumer(s.Ctx, jetstream.ConsumerConfig{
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
			err = stream.DeleteMsg(s.Ctx, about.Sequence.Stream)
		}
		if err != nil {
			return err
		}
	}
	_ = stream.DeleteConsumer(s.Ctx, consumer.CachedInfo().Name) // or else it expires
	return nil
}
