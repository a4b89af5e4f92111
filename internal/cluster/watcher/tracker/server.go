package tracker

// The jobs as the server has them: their share of it, their outcomes, and what a listing shows.

import (
	"maps"
	"slices"
	"time"
)

const (
	// strayGrace is how long an inherited job waits for its file behind a long queue.
	strayGrace = time.Minute
	// mostLetters are kept for a job. The server delivers any others again.
	mostLetters = 8
	// overhead is what the server keeps beside a formula.
	overhead = 1024
)

// Letter is one delivery of a worker's outcome.
type Letter struct {
	ID      LetterID
	Message any // the driver's
}

// LetterID is the same for every delivery of a letter, and no other's after the server has lost its disk.
type LetterID struct {
	Sequence uint64
	Stored   int64
}

// Refused is why an outcome is not believed. The job is sent again, but not for ever.
type Refused string

func (r Refused) Error() string { return string(r) }

// Mishap is the server's fault. The job is sent again, and it does not count against it.
type Mishap string

func (m Mishap) Error() string { return string(m) }

// Wants reports whether a job's messages and objects belong on the server.
func (t *Tracker[T]) Wants(id string) bool { return t.wanted[id] != nil }

// Task returns the task that is wanted under an id.
func (t *Tracker[T]) Task(id string) (task T, found bool) {
	if j := t.wanted[id]; j != nil && j.stage != Inherited {
		return j.Task, true
	}
	return task, false
}

// Tasks yields all that are wanted.
func (t *Tracker[T]) Tasks(yield func(T) bool) {
	for _, j := range t.wanted {
		if j.stage != Inherited && !yield(j.Task) {
			return
		}
	}
}

// Listed takes the ids of the jobs that the server has had since the listing began, be they queued, in
// progress or answered. The first listing must come before any LookingUp ends, and is what this watcher inherits.
func (t *Tracker[T]) Listed(ids map[string]bool, began time.Time) {
	if t.inheritedAt.IsZero() {
		t.inheritedAt = began
		for id := range ids {
			t.wanted[id] = &Job[T]{stage: Inherited, id: id}
		}
		return
	}
	// An inherited job that no task has adopted by now has a file that has gone or changed.
	givesUp := !t.stopping && (t.unsent()+t.queue.Len() == 0 || began.Sub(t.inheritedAt) >= strayGrace)
	for _, id := range slices.Sorted(maps.Keys(t.wanted)) {
		if j := t.wanted[id]; j.stage == Inherited && givesUp {
			t.drop(j)
		} else if j.stage == Posted && !ids[id] && j.posted.Before(began) {
			t.send(j, Mishap("the NATS server no longer has the job"))
		}
	}
}

// Deliver takes an outcome. A job examines each once, however often it comes.
func (t *Tracker[T]) Deliver(id string, letter Letter) {
	switch j := t.wanted[id]; {
	case j == nil || slices.Contains(j.dismissed, letter.ID):
		t.work.Acks = append(t.work.Acks, letter)
	case len(j.letters) < mostLetters && !slices.ContainsFunc(j.letters, func(l Letter) bool { return l.ID == letter.ID }):
		if j.letters = append(j.letters, letter); j.stage == Posted {
			t.begin(j, Examining)
		}
	}
}

func (t *Tracker[T]) register(j *Job[T], id string, size int64, now time.Time) {
	earlier := t.wanted[id]
	j.id, j.size, t.wanted[id], t.bytes = id, size, j, t.bytes+size
	if earlier == nil || earlier.stage != Inherited {
		t.send(j, nil)
		return
	}
	j.letters = earlier.letters
	t.pay(j) // or else it is on the server all the same
	t.post(j, now)
}

// send lets a job pass those that are held if it needs no further share. One that
// is too large for the allowance gets none: its step fails, and says why.
func (t *Tracker[T]) send(j *Job[T], why error) {
	if j.why = why; j.cost > 0 || t.Allowance > 0 && j.size > t.Allowance {
		t.begin(j, Sending)
		return
	}
	t.move(j, Held)
	t.held = append(t.held, j)
}

// pay reports whether the allowance has room for a job, which then has its share until its end.
func (t *Tracker[T]) pay(j *Job[T]) bool {
	cost := min(j.size+overhead, t.Allowance)
	if cost > 0 && t.paid+cost > t.Allowance {
		return false
	}
	j.cost, t.paid = cost, t.paid+cost
	return true
}

func (t *Tracker[T]) post(j *Job[T], now time.Time) {
	if j.posted = now; len(j.letters) > 0 {
		t.begin(j, Examining)
	} else {
		t.move(j, Posted)
	}
}

func (t *Tracker[T]) dismiss(j *Job[T]) {
	t.work.Acks = append(t.work.Acks, j.letters[0])
	j.letters, j.dismissed = j.letters[1:], append(j.dismissed, j.letters[0].ID)
}

// drop gives up a job's right to be on the server, unless a later one with its id has that by now.
func (t *Tracker[T]) drop(j *Job[T]) {
	t.work.Acks, j.letters = append(t.work.Acks, j.letters...), nil
	if t.wanted[j.id] == j {
		delete(t.wanted, j.id)
	}
}
