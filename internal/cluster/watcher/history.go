package watcher

// The history stream is a copy of the end of the watcher's stored history. Only
// the watcher adds to it, so a job that was done twice is learned once, and what
// was learned on one machine is there for the first worker.

import (
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"satfolio/internal/cluster/protocol"
)

// The headers say whose store an observation is from, and its place there.
const watcherHeader, placeHeader = "Satfolio-Watcher", "Satfolio-Place"

// findCopied learns from the stream how far the store has been copied.
func (d *Dispatcher) findCopied(s *protocol.Session) error {
	d.copied = 0
	stream, err := s.JS.Stream(s.Ctx, s.Stream("history"))
	if err != nil {
		return err
	}
	last, err := stream.GetLastMsgForSubject(s.Ctx, s.Subject("history"))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil
	} else if err != nil || last.Header.Get(watcherHeader) != d.identity {
		return err
	}
	place, _ := strconv.ParseInt(last.Header.Get(placeHeader), 10, 64)
	// A store that ends before that place is a new one.
	return d.Store.Records(place-1, 1, func(int64, []byte, float64) error { d.copied = place; return nil })
}

func (d *Dispatcher) copyHistory(s *protocol.Session) error {
	var sent []jetstream.PubAckFuture
	err := d.Store.Records(d.copied, d.Setup().Settings.History, func(place int64, text []byte, _ float64) error {
		if d.copied = place; int64(len(text)) > s.Conn.MaxPayload()/2 {
			return nil // a job of thousands of restarts, which workers can do without
		}
		header := nats.Header{watcherHeader: {d.identity}, placeHeader: {strconv.FormatInt(place, 10)}}
		future, err := s.JS.PublishMsgAsync(&nats.Msg{Subject: s.Subject("history"), Header: header, Data: text}, jetstream.WithStallWait(time.Minute))
		if err == nil {
			sent = append(sent, future)
		}
		return err
	})
	for _, future := range sent {
		select {
		case <-future.Ok():
		case err := <-future.Err():
			return fmt.Errorf("adding to its history: %w", err)
		case <-time.After(time.Minute):
			return errors.New("the server does not confirm additions to the history")
		case <-s.Ctx.Done():
			return s.Ctx.Err()
		}
	}
	return err
}
