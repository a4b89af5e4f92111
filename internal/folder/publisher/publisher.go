// Package publisher takes results to the store and then to the output folder, and
// holds them while a disk is in trouble. After a crash between the two steps, the
// answer is served from the store.
//
// May import: internal/folder/outbox, internal/results, internal/state,
// internal/view/eventlog
package publisher

import (
	"cmp"
	"errors"
	"io/fs"
	"slices"
	"time"

	"satfolio/internal/folder/outbox"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
)

const (
	retryEvery = 500 * time.Millisecond
	// mostHeld is how many results wait in memory for a disk before solving stops too.
	mostHeld = 1000
	// In a flood, a batch waits so long, or for so many results, so that more share each flush.
	floodPace, floodBatch = 150 * time.Millisecond, 48
)

// Options connect a Publisher to the daemon.
type Options struct {
	Out   outbox.Folder
	Store *state.Store
	Log   *eventlog.Log
	// Stored is called after each write to the store.
	Stored func() error
	// Impatient gives a result up if it cannot be written, rather than holding it.
	Impatient bool
	// Flooded is true while so many jobs wait that none waits for a result to be written.
	Flooded func() bool
}

// Publisher handles all the results that are waiting at once.
type Publisher struct {
	Options
	incoming chan *parcel
	hurried  chan struct{}
	closed   chan struct{}
	held     []*parcel
}

type parcel struct {
	entry                    state.Entry
	tried                    chan struct{}
	place                    outbox.Place
	done                     func(published bool, obstacle error)
	cleared, stored, written bool
	// obstacle ends the tries: it is in the way of this result alone.
	obstacle error
}

func (item *parcel) awaitsDisk() bool { return !item.written && item.obstacle == nil }

// Start returns a publisher that works until Close.
func Start(options Options) *Publisher {
	p := &Publisher{Options: options, incoming: make(chan *parcel, 256), hurried: make(chan struct{}), closed: make(chan struct{})}
	go p.run()
	return p
}

// Publish returns after the first try. If that fails there are more, and done
// is called after the last.
func (p *Publisher) Publish(entry state.Entry, place outbox.Place, done func(published bool, obstacle error)) {
	item := &parcel{entry: entry, place: place, done: done, tried: make(chan struct{}), cleared: entry.Result == nil, written: entry.Result == nil}
	p.incoming <- item
	<-item.tried
}

// Hurry ends all waiting for a disk: what is not written is done again at the next start.
func (p *Publisher) Hurry() { close(p.hurried) }

// Close gives what is held a last try.
func (p *Publisher) Close() {
	close(p.incoming)
	<-p.closed
}

func (p *Publisher) run() {
	defer close(p.closed)
	var retry <-chan time.Time
	var last time.Time
	for hurried := p.hurried; ; {
		incoming := p.incoming
		if len(p.held) >= mostHeld {
			incoming = nil
		}
		var batch []*parcel
		select {
		case first, open := <-incoming:
			if !open {
				p.deliver(p.held, true)
				return
			}
			for p.Flooded() && time.Since(last) < floodPace && len(incoming) < floodBatch {
				time.Sleep(floodPace / 10)
			}
			batch, last = append(batch, first), time.Now()
			for range len(incoming) {
				batch = append(batch, <-incoming)
			}
			p.held = append(p.held, p.deliver(batch, p.Impatient)...)
		case <-retry:
			p.held, retry = p.deliver(p.held, false), nil
		case <-hurried:
			hurried, p.Impatient = nil, true
			p.held = p.deliver(p.held, true)
		}
		for _, item := range batch {
			close(item.tried)
		}
		if len(p.held) > 0 && retry == nil {
			retry = time.After(retryEvery)
		}
	}
}

// deliver returns the parcels that need another try.
func (p *Publisher) deliver(batch []*parcel, lastTry bool) []*parcel {
	uncleared := p.clear(batch)
	p.store(batch)
	p.write(batch, uncleared)
	return slices.DeleteFunc(slices.Clone(batch), func(item *parcel) bool {
		over := item.stored && !item.awaitsDisk() || lastTry
		if over {
			if item.obstacle != nil {
				item.entry.Result.RemoveFiles()
			}
			item.done(item.written, item.obstacle)
		}
		return over
	})
}

// clear removes older results before the store hears of the new ones, so that
// they cannot pass for these after a crash.
func (p *Publisher) clear(batch []*parcel) (failure error) {
	for _, item := range batch {
		if !item.cleared {
			err := item.place.Retract()
			if item.cleared = err == nil; item.cleared {
				item.lookForObstacle()
			} else if folderFault := item.place.Obstacle(outbox.Parts{}); errors.Is(folderFault, fs.ErrPermission) {
				item.cleared, item.obstacle, item.entry.File = true, folderFault, nil
			} else {
				failure = cmp.Or(failure, err)
			}
		}
	}
	return failure
}

func (item *parcel) lookForObstacle() {
	if item.obstacle = item.place.Obstacle(outbox.PartsOf(item.entry.Result)); item.obstacle != nil {
		item.entry.File = nil
	}
}

func (p *Publisher) store(batch []*parcel) {
	var entries []state.Entry
	for _, item := range batch {
		if item.cleared && !item.stored {
			entries = append(entries, item.entry)
		}
	}
	if len(entries) == 0 {
		return
	}
	err := p.Store.Commit(entries)
	if err == nil {
		for _, item := range batch {
			item.stored = item.cleared
		}
		err = p.Stored()
	}
	p.Log.Trouble("write to the store", err)
}

func (p *Publisher) write(batch []*parcel, first error) {
	waiting := slices.DeleteFunc(slices.Clone(batch), func(item *parcel) bool { return !item.cleared || !item.awaitsDisk() })
	all := make([]*results.Result, len(waiting))
	for i, item := range waiting {
		all[i] = item.entry.Result
	}
	for i, err := range p.Out.Publish(all) {
		item := waiting[i]
		// Another result of this batch may have taken the place.
		if item.written = err == nil; !item.written {
			item.place.Written = outbox.PartsOf(item.entry.Result)
			if item.place.Retract() == nil {
				item.lookForObstacle()
			}
		}
		if item.awaitsDisk() {
			first = cmp.Or(first, err)
		}
	}
	if first != nil || len(waiting) > 0 && !p.Impatient && !slices.ContainsFunc(p.held, (*parcel).awaitsDisk) {
		p.Log.Trouble("write results to "+string(p.Out), first)
	}
}
