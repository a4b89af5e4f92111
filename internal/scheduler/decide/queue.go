package decide

import (
	"container/list"
	"slices"
	"time"
)

// Kind is what the jobs of one line have in common.
type Kind struct {
	Priority float64
	// Suspects were in progress at several crashes. They go last, and one at a time.
	Suspects bool
	// Asks is what they ask of a worker, in a cluster.
	Asks string
}

// Queue holds the jobs that wait to be admitted, in a line for each Kind.
type Queue[J any] struct {
	lines   []*line
	length  int
	arrived uint64
}

type line struct {
	kind    Kind
	tickets list.List
	served  time.Time
	active  int
}

// Ticket is a job's standing in the Queue and among Twins, which it keeps if it has to queue again.
type Ticket[J any] struct {
	Job J
	// Needs is the memory to wait for, after a read that ran out of it.
	Needs int64
	// Waited is set once it has seen a twin to its end.
	Waited bool

	line    *line
	arrival uint64
	place   *list.Element
	follows bool
	// These are set while it is a leader.
	twinKey   string
	followers []*Ticket[J]
}

// Len counts the jobs that wait.
func (q *Queue[J]) Len() int { return q.length }

// Push puts a new job at the end of its line.
func (q *Queue[J]) Push(job J, kind Kind, now time.Time) *Ticket[J] {
	at := slices.IndexFunc(q.lines, func(l *line) bool { return l.kind == kind })
	if at < 0 {
		at, q.lines = len(q.lines), append(q.lines, &line{kind: kind})
	}
	l := q.lines[at]
	if l.tickets.Len() == 0 {
		l.served = now
	}
	q.arrived++
	t := &Ticket[J]{Job: job, line: l, arrival: q.arrived}
	q.PutFirst(t)
	l.tickets.MoveToBack(t.place)
	return t
}

// PutFirst has a job that was released queue again, at the head of its line.
func (q *Queue[J]) PutFirst(t *Ticket[J]) {
	t.place = t.line.tickets.PushFront(t)
	q.length++
}

// Waits reports whether a job is in its line, or follows a twin.
func (t *Ticket[J]) Waits() bool { return t.place != nil || t.follows }

// Take ends a job's wait. It counts as active in its line until it is released.
func (q *Queue[J]) Take(t *Ticket[J], now time.Time) {
	if t.place != nil {
		t.line.tickets.Remove(t.place)
		q.length--
	}
	t.place, t.follows, t.Needs, t.line.served = nil, false, 0, now
	t.line.active++
}

// Release frees the place of a job that was taken.
func (t *Ticket[J]) Release() { t.line.active-- }

// Jobs returns those that wait.
func (q *Queue[J]) Jobs() (jobs []J) {
	for _, l := range q.lines {
		for place := l.tickets.Front(); place != nil; place = place.Next() {
			jobs = append(jobs, place.Value.(*Ticket[J]).Job)
		}
	}
	return jobs
}

// Heads returns the first job of each line that has one, and those lines for Admit or Dispatch to choose from.
func (q *Queue[J]) Heads(now time.Time) (heads []J, lines []Line) {
	for _, l := range q.lines {
		if first := l.tickets.Front(); first != nil {
			t := first.Value.(*Ticket[J])
			heads = append(heads, t.Job)
			lines = append(lines, Line{Priority: l.kind.Priority, Suspects: l.kind.Suspects, Active: l.active, Waited: now.Sub(l.served), Arrival: t.arrival, Needs: t.Needs})
		}
	}
	return heads, lines
}
