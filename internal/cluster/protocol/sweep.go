package protocol

// How objects leave the server again.

import (
	"encoding/base64"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// ownerOf tells the job that a subject of the objects belongs to. It is empty for the
// chunks that a released satfolio has stored, which only their description connects with a job.
func (s *Session) ownerOf(subject string) (id string, isDescription bool) {
	if encoded, isDescription := strings.CutPrefix(subject, s.descriptionPrefix()); isDescription {
		name, _ := base64.URLEncoding.DecodeString(encoded)
		id, _, _ = strings.Cut(string(name), ".")
		return id, true
	}
	if id, _, named := strings.Cut(LastToken(subject), "-"); named {
		return id, false
	}
	return "", false
}

// describe returns the sequence 0 if the description has gone.
func (s *Session) describe(subject string) (d description, sequence uint64, err error) {
	first, err := s.get(s.Ctx, Objects, nextOf(subject, 0))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return d, 0, nil
	}
	_ = json.Unmarshal(first.Data, &d) // or else it is of nothing
	return d, first.Sequence, err
}

// RemoveObjects deletes the objects of the jobs that are to go, and their uploads that were cut off.
func (s *Session) RemoveObjects(goes func(id string) bool) error {
	objects, err := s.List(Objects)
	for subject := range objects {
		if id, isDescription := s.ownerOf(subject); err == nil && isDescription && goes(id) {
			var chunks string
			chunks, err = s.removeObject(subject)
			delete(objects, chunks)
		}
	}
	for subject, chunks := range objects {
		if id, isDescription := s.ownerOf(subject); err == nil && !isDescription && id != "" && goes(id) {
			err = s.Remove(Objects, subject, chunks)
		}
	}
	return err
}

// removeObject deletes a description and its content, and returns the content's subject.
func (s *Session) removeObject(subject string) (chunks string, err error) {
	d, sequence, err := s.describe(subject)
	if sequence == 0 {
		return "", err
	}
	for _, chunk := range d.Sequences {
		if err == nil {
			err = s.remove(Objects, chunk)
		}
	}
	if chunks = s.chunkPrefix() + d.NUID; err == nil && int(d.Chunks) > len(d.Sequences) {
		err = s.Remove(Objects, chunks, uint64(d.Chunks))
	}
	if err != nil {
		return "", err
	}
	return chunks, s.remove(Objects, sequence)
}

// RemoveStrays deletes a released satfolio's uploads that were cut off: those that have
// no description, and have not grown for a minute. It is for one goroutine.
func (s *Session) RemoveStrays() error {
	if time.Since(s.listedAt) < time.Minute {
		return nil
	}
	objects, err := s.List(Objects)
	for subject := range objects {
		if _, isDescription := s.ownerOf(subject); err == nil && isDescription {
			var d description
			d, _, err = s.describe(subject)
			delete(objects, s.chunkPrefix()+d.NUID)
		}
	}
	for subject, chunks := range objects {
		if id, isDescription := s.ownerOf(subject); err == nil && !isDescription && id == "" && chunks == s.listed[subject] {
			err = s.Remove(Objects, subject, chunks)
		}
	}
	if err == nil {
		s.listed, s.listedAt = objects, time.Now()
	}
	return err
}
