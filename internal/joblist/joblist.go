// Package joblist puts a daemon's queue and the stored results into one list, and
// finds in it the jobs that a person names.
//
// May import: internal/api/..., internal/folder/spelling, internal/results, internal/state,
// internal/view/eventlog, internal/view/overview, learner
package joblist

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"satfolio/internal/api"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/view/overview"
	"satfolio/learner"
)

// Statuses are all that a job can have.
var Statuses = slices.Concat([]results.Status{api.Running, api.Queued}, results.Statuses)

// Job is a row of the list. Its id is empty if no daemon knows it, as after a local call.
type Job struct {
	api.Job
	Finished   float64 `json:"finished,omitempty"` // seconds since 1970
	Superseded bool    `json:"superseded"`
}

// Source is where the jobs are.
type Source struct {
	Live     overview.Live
	Queue    []api.Brief
	finished func(filter state.Filter, most int) ([]state.Job, error)
}

// Query selects jobs. Its zero value takes the latest result, or the state, of each.
type Query struct {
	Statuses []results.Status
	// Text is a part of the name, or a whole status or solver.
	Text       string
	Superseded bool
	// Most bounds the open jobs and the finished ones apart, so that neither hides the other. 0 is no bound.
	Most int
}

func (q Query) takes(status results.Status) bool {
	return len(q.Statuses) == 0 || slices.Contains(q.Statuses, status)
}

// List returns the running jobs, the queued ones in their order, and then the finished ones, latest first.
func (s Source) List(q Query) (jobs []Job, more bool, _ error) {
	open := s.open(func(b api.Brief) bool {
		return q.takes(b.Status) && (strings.Contains(strings.ToLower(b.File), strings.ToLower(q.Text)) || string(b.Status) == q.Text)
	})
	most, statuses := cmp.Or(q.Most, math.MaxInt32), slices.Compact(slices.Sorted(slices.Values(q.Statuses)))
	if len(statuses) == 0 {
		statuses = []results.Status{""}
	}
	var done []Job
	for _, status := range statuses {
		if status == api.Queued || status == api.Running {
			continue
		}
		found, err := s.done(state.Filter{Status: status, Text: q.Text, Latest: !q.Superseded}, most)
		if err != nil {
			return nil, false, err
		}
		done = append(done, found...)
	}
	slices.SortStableFunc(done, func(a, b Job) int { return cmp.Compare(b.Finished, a.Finished) })
	return slices.Concat(open[:min(len(open), most)], done[:min(len(done), most)]), max(len(open), len(done)) > most, nil
}

func (s Source) open(takes func(api.Brief) bool) (jobs []Job) {
	for _, brief := range s.Queue {
		if !takes(brief) {
			continue
		}
		job := newJob(brief.ID, results.Result{File: brief.File, Status: brief.Status})
		for i := 0; i < len(s.Live.Running) && brief.Status == api.Running; i++ {
			if active := s.Live.Running[i]; active.Job == brief.ID {
				job.Solver, job.Worker, job.CPUSeconds, job.WallSeconds = strings.Join(active.Solvers, ","), active.Worker, active.CPUSeconds, active.WallSeconds
			}
		}
		jobs = append(jobs, job)
	}
	return jobs
}

// done returns more than most if there are more. The result of a job that is open again counts as superseded.
func (s Source) done(filter state.Filter, most int) (jobs []Job, _ error) {
	isOpen := map[string]bool{}
	for _, brief := range s.Queue {
		isOpen[brief.ID] = true
	}
	for len(jobs) <= most {
		wanted := min(most+1, pageSize)
		page, err := s.finished(filter, wanted)
		if err != nil {
			return nil, err
		}
		for _, stored := range page {
			job := newJob(stored.Job, stored.Result)
			job.Finished, job.Superseded, filter.Before = stored.Finished, stored.Superseded || isOpen[job.ID], stored.ID
			if !job.Superseded || !filter.Latest {
				jobs = append(jobs, job)
			}
		}
		if len(page) < wanted {
			break
		}
	}
	return jobs, nil
}

func newJob(id string, result results.Result) Job {
	result.Job, result.Slices, result.Warnings = "", append(learner.Schedule{}, result.Slices...), append([]string{}, result.Warnings...)
	return Job{Job: api.Job{ID: id, Result: result}}
}
