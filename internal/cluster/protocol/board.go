package protocol

// The board is a key-value bucket whose entries expire unless they are written again.

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	WatcherKey, WorkerKeys = "watcher", "worker."

	operationHeader = "KV-Operation"
)

// Entry is what the board knows of a key.
type Entry struct {
	// Present is false if the key has expired, or its owner has left in good order.
	Present bool
	// Revision is 0 if the key has expired.
	Revision uint64
}

func (s *Session) keySubject(key string) string { return "$KV." + s.bucket(Board) + "." + key }

// Look reads an entry's value, if it is present.
func (s *Session) Look(key string, into any) (Entry, error) {
	last, err := s.Last(s.Ctx, Board, s.keySubject(key))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return Entry{}, nil
	} else if err != nil || last.Header.Get(operationHeader) != "" {
		return Entry{Revision: last.Sequence}, err
	}
	if err := json.Unmarshal(last.Data, into); err != nil {
		return Entry{}, fmt.Errorf("the entry %s on its board: %w", key, err)
	}
	return Entry{Present: true, Revision: last.Sequence}, nil
}

// Show writes an entry.
func (s *Session) Show(key string, value any, conditions ...jetstream.PublishOpt) error {
	text, err := json.Marshal(value)
	if err == nil {
		_, err = s.JS.Publish(s.Ctx, s.keySubject(key), text, conditions...)
	}
	return err
}

// Leave takes an entry off, which else expires.
func (s *Session) Leave(key string) {
	_, _ = s.JS.PublishMsg(s.Ctx, &nats.Msg{Subject: s.keySubject(key), Header: nats.Header{operationHeader: {"DEL"}}})
}

// Workers lists the keys of the workers that are present or have just left.
func (s *Session) Workers() (keys []string, err error) {
	board, err := s.List(Board)
	for subject := range board {
		if key := strings.TrimPrefix(subject, s.keySubject("")); strings.HasPrefix(key, WorkerKeys) {
			keys = append(keys, key)
		}
	}
	return keys, err
}
