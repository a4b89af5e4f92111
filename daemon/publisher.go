package daemon

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"slices"
	"time"

	"satfolio/internal/folder/outbox"
	"satfolio/internal/results"
	"satfolio/internal/state"
)

const (
	retryEvery = 500 * time.Millisecond
	// mostHeld is how many results wait in memory for a disk before solving stops too.
	mostHeld = 1000
	// In a flood, batches are so far apart, so that more results share each flush.
	floodPace = 25 * time.Millisecond
)

// publisher stores and writes results, all that are waiting at once. The store
// comes first: after a crash between the two, the answer is served from there.
type publisher struct {
	service *service
	out     outbox.Folder
	// impatient gives a result up if it cannot be written, rather than holding it.
	impatient bool
	// flooded is true while so many jobs wait that none waits for a result to be written.
	flooded func() bool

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

func startPublisher(s *service, out outbox.Folder, impatient bool, flooded func() bool) *publisher {
	p := &publisher{service: s, out: out, impatient: impatient, flooded: flooded,
		incoming: make(chan *parcel, 256), hurried: make(chan struct{}), closed: make(chan struct{})}
	go p.run()
	return p
}

// publish returns after the first try. If that fails there are more, and done
// is called after the last.
func (p *publisher) publish(entry state.Entry, place outbox.Place, done func(published bool, obstacle error)) {
	item := &parcel{entry: entry, place: place, done: done, tried: make(chan struct{}), cleared: entry.Result == nil, written: entry.Result == nil}
	p.incoming <- item
	<-item.tried
}

// hurry ends all waiting for a disk: what is not written is done again at the next start.
func (p *publisher) hurry() { close(p.hurried) }

func (p *publisher) close() {
	close(p.incoming)
	<-p.closed
}

func (p *publisher) run() {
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
			if p.flooded() {
				time.Sleep(floodPace - time.Since(last))
			}
			batch, last = append(batch, first), time.Now()
			for range len(incoming) {
				batch = append(batch, <-incoming)
			}
			p.held = append(p.held, p.deliver(batch, p.impatient)...)
		case <-retry:
			p.held, retry = p.deliver(p.held, false), nil
		case <-hurried:
			hurried, p.impatient = nil, true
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
func (p *publisher) deliver(batch []*parcel, lastTry bool) []*parcel {
	uncleared := p.clear(batch)
	p.store(batch)
	p.write(batch, uncleared)
	return slices.DeleteFunc(slices.Clone(batch), func(item *parcel) bool {
		over := item.stored && !item.awaitsDisk() || lastTry
		if over {
			if item.obstacle != nil && item.entry.Result.ProofFile != "" {
				_ = os.Remove(item.entry.Result.ProofFile)
			}
			item.done(item.written, item.obstacle)
		}
		return over
	})
}

// clear removes older results before the store hears of the new ones, so that
// they cannot pass for these after a crash.
func (p *publisher) clear(batch []*parcel) (failure error) {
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

func (p *publisher) store(batch []*parcel) {
	var entries []state.Entry
	for _, item := range batch {
		if item.cleared && !item.stored {
			entries = append(entries, item.entry)
		}
	}
	if len(entries) == 0 {
		return
	}
	err := p.service.store.Commit(entries)
	if err == nil {
		for _, item := range batch {
			item.stored = item.cleared
		}
		err = p.service.catchUp()
	}
	p.service.log.Trouble("write to the store", err)
}

func (p *publisher) write(batch []*parcel, first error) {
	waiting := slices.DeleteFunc(slices.Clone(batch), func(item *parcel) bool { return !item.cleared || !item.awaitsDisk() })
	all := make([]*results.Result, len(waiting))
	for i, item := range waiting {
		all[i] = item.entry.Result
	}
	for i, err := range p.out.Publish(all) {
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
	if first != nil || len(waiting) > 0 && !p.impatient && !slices.ContainsFunc(p.held, (*parcel).awaitsDisk) {
		p.service.log.Trouble("write results to "+string(p.out), first)
	}
}
