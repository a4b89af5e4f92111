package protocol

// The lists in an entry grow with the jobs, and the board does not. So an entry
// has its share of the board, and shows only as much of its lists as fits.

import (
	"cmp"
	"encoding/json"
	"math/rand/v2"
	"slices"

	"satfolio/internal/scheduler"
)

// EntryRoom is the size of an entry on a board with so many workers, which is 0 if that is not known.
func (s *Session) EntryRoom(workers int) int {
	// The watcher has an entry too, a worker may join, and an entry is stored before the one that it replaces goes.
	const others, usualWorkers = 3, 5
	room := s.Conn.MaxPayload() / 2
	if storage := s.connection.Storage.Load(); storage > 0 {
		room = min(room, Board.shareOf(storage)/int64(cmp.Or(workers, usualWorkers)+others))
	}
	return int(room)
}

// Fit gives most of the room to the claims, by which jobs are withdrawn. The running
// jobs are only for show, and those that have a core come first.
func (p *Presence) Fit(room int) {
	running := p.Running
	slices.SortStableFunc(running, func(a, b scheduler.Active) int { return cmp.Compare(len(b.Solvers), len(a.Solvers)) })
	p.Running = nil
	shortenClaims(p, room*3/4, &p.Claims)
	p.Running = running
	shorten(p, room, &p.Running, 0)
	p.Unlisted = len(running) - len(p.Running)
}

// Fit leaves some withdrawals to later notices.
func (n *Notice) Fit(room int) { shortenClaims(n, room, &n.Withdrawn) }

// shortenClaims keeps a random part, so that each claim is seen before long.
func shortenClaims(entry any, room int, claims *[]Claim) {
	*claims = slices.Clone(*claims)
	rand.Shuffle(len(*claims), func(i, j int) { (*claims)[i], (*claims)[j] = (*claims)[j], (*claims)[i] })
	shorten(entry, room, claims, 1)
}

func shorten[T any](entry any, room int, list *[]T, least int) {
	for len(*list) > least {
		if text, _ := json.Marshal(entry); len(text) <= room {
			return
		}
		*list = (*list)[:max(least, len(*list)*3/4)]
	}
}
