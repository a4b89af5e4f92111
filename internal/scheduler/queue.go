package scheduler

import (
	"container/list"
	"slices"
	"time"

	"satfolio/internal/scheduler/decide"
)

// queued is the stage of a job that has not been admitted.
type queued struct {
	*job
	place *list.Element
	// needs is the memory to wait for, after a read that ran out of it.
	needs int64
}

// ticket is what a job keeps if it has to queue again.
type ticket struct {
	line    *line
	arrival uint64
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
	jobs     list.List // of *queued
	served   time.Time
	active   int // admitted from this line and not yet done
}

func (q *queue) push(j *job, priority float64) {
	at := slices.IndexFunc(q.lines, func(l *line) bool { return l.priority == priority && l.suspects == j.Suspect })
	if at < 0 {
		at, q.lines = len(q.lines), append(q.lines, &line{priority: priority, suspects: j.Suspect})
	}
	l := q.lines[at]
	if l.jobs.Len() == 0 {
		l.served = time.Now()
	}
	q.arrived++
	j.ticket = ticket{line: l, arrival: q.arrived}
	l.jobs.MoveToBack(q.putFirst(j).place)
}

func (q *queue) putFirst(j *job) *queued {
	stage := &queued{job: j}
	j.stage, stage.place = stage, j.ticket.line.jobs.PushFront(stage)
	q.length++
	return stage
}

func (q *queue) all() (jobs []*job) {
	for _, l := range q.lines {
		for place := l.jobs.Front(); place != nil; place = place.Next() {
			jobs = append(jobs, place.Value.(*queued).job)
		}
	}
	return jobs
}

// heads returns the first job of each line that has one.
func (q *queue) heads() (heads []*queued, lines []decide.Line) {
	for _, l := range q.lines {
		if first := l.jobs.Front(); first != nil {
			head := first.Value.(*queued)
			heads = append(heads, head)
			lines = append(lines, decide.Line{
				Priority: l.priority, Suspects: l.suspects, Active: l.active, Waited: time.Since(l.served),
				Arrival: head.ticket.arrival, Needs: head.needs,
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
		heads[next].leave(s)
		s.read(heads[next].job)
	}
}

func (q *queued) leave(s *Scheduler) {
	s.queue.length--
	q.ticket.line.jobs.Remove(q.place)
	s.activate(q.job)
}

func (q *queued) cancel(s *Scheduler, cause error) {
	q.leave(s)
	q.stop(cause)
	s.report(q.job, nil)
}
