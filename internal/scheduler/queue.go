package scheduler

import (
	"container/list"
	"slices"
	"time"

	"satfolio/internal/scheduler/decide"
)

// ticket is a task in the scheduler's hands. It holds little else, so that a long queue costs little.
// Until it is done, one of place, job and leader is set.
type ticket struct {
	task    Task
	line    *line
	arrival uint64

	place  *list.Element // in its line
	job    *job
	leader *job // the twin that it waits for

	// needs is the memory to wait for, after a read that ran out of it.
	needs int64
	// waited is set once it has seen a twin to its end. Meanwhile its deadline, due, goes on running.
	waited bool
	due    time.Time
}

// queue has a line for each priority, and others for suspects.
type queue struct {
	lines   []*line
	length  int
	arrived uint64
}

type line struct {
	priority float64
	suspects bool
	tickets  list.List
	served   time.Time
	active   int // admitted from this line and not yet done
}

func (q *queue) push(t *ticket, priority float64) {
	at := slices.IndexFunc(q.lines, func(l *line) bool { return l.priority == priority && l.suspects == t.task.Suspect })
	if at < 0 {
		at, q.lines = len(q.lines), append(q.lines, &line{priority: priority, suspects: t.task.Suspect})
	}
	l := q.lines[at]
	if l.tickets.Len() == 0 {
		l.served = time.Now()
	}
	q.arrived++
	q.length++
	t.line, t.arrival, t.place = l, q.arrived, l.tickets.PushBack(t)
}

func (q *queue) putFirst(t *ticket) {
	t.place = t.line.tickets.PushFront(t)
	q.length++
}

func (q *queue) remove(t *ticket) {
	t.line.tickets.Remove(t.place)
	t.place, t.needs = nil, 0
	q.length--
}

func (q *queue) all() (tickets []*ticket) {
	for _, l := range q.lines {
		for place := l.tickets.Front(); place != nil; place = place.Next() {
			tickets = append(tickets, place.Value.(*ticket))
		}
	}
	return tickets
}

// heads returns the first ticket of each line that has one.
func (q *queue) heads() (heads []*ticket, lines []decide.Line) {
	for _, l := range q.lines {
		if first := l.tickets.Front(); first != nil {
			head := first.Value.(*ticket)
			heads = append(heads, head)
			lines = append(lines, decide.Line{
				Priority: l.priority, Suspects: l.suspects, Active: l.active, Waited: time.Since(l.served),
				Arrival: head.arrival, Needs: head.needs,
			})
		}
	}
	return heads, lines
}

// admit starts reading the next jobs.
func (s *Scheduler) admit() {
	for !s.stopping && s.queue.length > 0 {
		heads, lines := s.queue.heads()
		next, lacksMemory := decide.Admit(s.load(), lines)
		if lacksMemory {
			s.dropStudies()
		}
		if next < 0 {
			return
		}
		s.queue.remove(heads[next])
		s.read(s.activate(heads[next]))
	}
}

// cancel ends a task wherever it is.
func (s *Scheduler) cancel(t *ticket, cause error) {
	switch {
	case t.job != nil:
		s.interrupt(t.job, cause)
		return
	case t.place != nil:
		s.queue.remove(t)
	case t.leader != nil:
		t.leader = nil
	default:
		return
	}
	j := s.activate(t)
	j.stop(cause)
	s.report(j)
}
