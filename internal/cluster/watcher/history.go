package watcher

// The history stream is a copy of the end of the watcher's stored history. Only
// the watcher adds to it, so a job that was done twice is learned once, and what
// was learned on one machine is there for the first worker.

import (
	"crypto/rand"
	"errors"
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
	d.copied, d.batch = 0, rand.Text()
	last, err := s.Last(s.Ctx, protocol.History, s.Subject("history"))
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil
	} else if err != nil || last.Header.Get(watcherHeader) != d.identity {
		return err
	}
	place, _ := strconv.ParseInt(last.Header.Get(placeHeader), 10, 64)
	// A store that ends before that place is a new one.
	return d.Store.Records(place-1, 1, func(int64, []byte, float64) error { d.copied = place; return nil })
}

// copyHistory goes on from the last observation that the server has confirmed.
func (d *Dispatcher) copyHistory(s *protocol.Session) error {
	type sending struct {
		place int64
		jetstream.PubAckFuture
	}
	var sent []sending
	last := d.copied
	err := d.Store.Records(d.copied, d.Setup().Settings.History, func(place int64, text []byte, _ float64) error {
		if last = place; int64(len(text)) > s.ChunkSize() {
			return nil // a job of thousands of restarts, which workers can do without
		}
		number := strconv.FormatInt(place, 10)
		header := nats.Header{watcherHeader: {d.identity}, placeHeader: {number}, jetstream.MsgIDHeader: {d.batch + number}}
		future, err := s.JS.PublishMsgAsync(&nats.Msg{Subject: s.Subject("history"), Header: header, Data: text}, jetstream.WithStallWait(5*time.Second))
		if err == nil {
			sent = append(sent, sending{place, future})
		}
		return err
	})
	for _, one := range sent {
		select {
		case <-one.Ok():
			d.copied = one.place
		case err := <-one.Err():
			return err
		case <-s.Ctx.Done():
			return s.Ctx.Err()
		}
	}
	if err == nil {
		d.copied = last
	}
	return err
}
