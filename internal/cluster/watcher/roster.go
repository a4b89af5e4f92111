package watcher

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"satfolio/internal/cluster/protocol"
)

// mostSilent is how many of the workers that fell silent are remembered.
const mostSilent = 1024

// roster knows which workers have fallen silent for good. The server cannot tell: it
// also delivers a job again if its own failure has swallowed the job or the heartbeats.
type roster struct {
	present []string // keys on the board at the last look

	mutex  sync.Mutex
	silent []silence
}

type silence struct {
	key   string
	began time.Time
}

// update reads the board, and returns the workers by name.
func (r *roster) update(s *protocol.Session) (workers []protocol.Presence, err error) {
	keys, err := s.Workers()
	if err != nil {
		return nil, err
	}
	var present []string
	heard := map[string]bool{}
	for _, key := range keys {
		var p protocol.Presence
		entry, err := s.Look(key, &p)
		if err != nil {
			return nil, err
		}
		if heard[key] = entry.Revision != 0; entry.Present {
			present, workers = append(present, key), append(workers, p)
		}
	}
	r.note(present, heard, time.Now())
	slices.SortFunc(workers, func(a, b protocol.Presence) int { return cmp.Compare(a.Name, b.Name) })
	return workers, nil
}

// note takes the keys that are present, and those heard from, which includes a goodbye.
func (r *roster) note(present []string, heard map[string]bool, now time.Time) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.silent = slices.DeleteFunc(r.silent, func(s silence) bool { return heard[s.key] })
	for _, key := range r.present {
		if !heard[key] {
			r.silent = append(r.silent, silence{key, now})
		}
	}
	r.present, r.silent = present, r.silent[max(0, len(r.silent)-mostSilent):]
}

func (r *roster) lostSince(then time.Time) (workers int) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for _, s := range r.silent {
		if s.began.After(then) {
			workers++
		}
	}
	return workers
}
