package scheduler

import (
	"container/list"
	"time"
)

// queue holds the jobs that have not been admitted, in one line for each
// priority and one for suspects.
type queue struct {
	lines   []*line
	length  int
	arrived uint64
}

type line struct {
	priority float64
	suspects bool
	jobs     list.List
	served   time.Time
	active   int // admitted from this line and not yet released
}

func (l *line) head() *job { return l.jobs.Front().Value.(*job) }

func (q *queue) push(j *job, priority float64) {
	for _, l := range q.lines {
		if l.priority == priority && l.suspects == j.Suspect {
			j.line = l
		}
	}
	if j.line == nil {
		j.line = &line{priority: priority, suspects: j.Suspect}
		q.lines = append(q.lines, j.line)
	}
	if j.line.jobs.Len() == 0 {
		j.line.served = time.Now()
	}
	q.arrived++
	q.length++
	j.arrival, j.place = q.arrived, j.line.jobs.PushBack(j)
}

// putBack returns a job to the front of its line.
func (q *queue) putBack(j *job) {
	q.length++
	j.place = j.line.jobs.PushFront(j)
}

func (q *queue) remove(j *job) {
	q.length--
	j.line.jobs.Remove(j.place)
	j.place = nil
}

func (q *queue) all() (jobs []*job) {
	for _, l := range q.lines {
		for place := l.jobs.Front(); place != nil; place = place.Next() {
			jobs = append(jobs, place.Value.(*job))
		}
	}
	return jobs
}

// next returns the job whose turn it is among the lines that are open: the
// oldest if strict, and otherwise by weighted round robin.
func (q *queue) next(open func(*line) bool, strict bool) *job {
	var best *line
	score := func(l *line) float64 {
		switch {
		case l.suspects:
			return -float64(q.arrived + 1)
		case strict:
			return -float64(l.head().arrival)
		}
		return l.priority * time.Since(l.served).Seconds()
	}
	for _, l := range q.lines {
		if l.jobs.Len() > 0 && open(l) && (best == nil || score(l) > score(best)) {
			best = l
		}
	}
	if best == nil {
		return nil
	}
	return best.head()
}
