// Package progress counts the jobs since the start, and writes the log's line for
// each and its summary.
//
// May import: internal/results, internal/view/eventlog
package progress

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"satfolio/internal/results"
	"satfolio/internal/view/eventlog"
)

// Counter is ready for use at its zero value.
type Counter struct {
	// Open is how many inputs are on their way to a result.
	Open atomic.Int64

	mutex    sync.Mutex
	jobs     int
	byStatus map[results.Status]int
	wins     map[string]int
	cached   int
	// The mean cost is over the jobs that ran a solver.
	costly int
	cpu    float64
}

func (c *Counter) meanCost() float64 { return c.cpu / float64(max(c.costly, 1)) }

// Status is one line for the service manager.
func (c *Counter) Status() string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return fmt.Sprintf("%d jobs waiting or running, %d done, mean cost %s", c.Open.Load(), c.jobs, eventlog.Seconds(c.meanCost()))
}

// Finished counts and logs a job that is no longer open.
func (c *Counter) Finished(log *eventlog.Log, r *results.Result) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	left := int(c.Open.Load())
	if c.jobs == 0 {
		c.byStatus, c.wins = map[results.Status]int{}, map[string]int{}
	}
	c.jobs++
	c.byStatus[r.Status]++
	if len(r.Slices) > 0 {
		c.costly++
		c.cpu += r.CPUSeconds
	}
	cost := fmt.Sprintf("%s (mean %s)", eventlog.Seconds(r.CPUSeconds), eventlog.Seconds(c.meanCost()))
	var story string
	switch {
	case r.Cached:
		c.cached++
		story = r.File + ", from the store"
	case r.Status.Answered():
		c.wins[r.Solver]++
		story = fmt.Sprintf("%s by %s in %s", r.File, r.Solver, cost)
	case r.Status == results.Rejected:
		story = r.Error
	case len(r.Slices) > 0:
		story = fmt.Sprintf("%s after %s: %s", r.File, cost, r.Error)
	default:
		story = r.File + ": " + r.Error
	}
	if r.Verification == results.ByProof {
		story += ", proof checked"
	}
	event := log.Info("job_finished").Str("file", r.File).Str("status", string(r.Status)).Str("solver", r.Solver).
		Bool("verified", r.Verified).Bool("cached", r.Cached).
		Float64("cpu_seconds", r.CPUSeconds).Float64("wall_seconds", r.WallSeconds).Float64("mean_cpu_seconds", c.meanCost()).
		Int("done", c.jobs).Int("left", left)
	if r.Verified {
		event.Str("verification", r.Verification)
	}
	if r.Job != "" {
		event.Str("job", r.Job)
	}
	if r.Worker != "" {
		event.Str("worker", r.Worker)
		story += " on " + r.Worker
	}
	if r.Error != "" {
		event.Str("error", r.Error)
	}
	if len(r.Warnings) > 0 {
		event.Strs("warnings", r.Warnings)
		story += "; " + strings.Join(r.Warnings, "; ")
	}
	event.Msgf("[%d/%d] %-7s %s", c.jobs, c.jobs+left, r.Status, story)
}

// Summarise logs the totals, once the last job has finished.
func (c *Counter) Summarise(log *eventlog.Log, elapsed time.Duration, alreadyDone int, out string) {
	event := log.Info("summary").Int("jobs", c.jobs).Int("already_done", alreadyDone).Int("cached", c.cached).
		Float64("cpu_seconds", c.cpu).Float64("mean_cpu_seconds", c.meanCost()).Float64("wall_seconds", elapsed.Seconds()).Interface("wins", c.wins)
	var counts, wins []string
	for _, status := range results.Statuses {
		if event.Int(string(status), c.byStatus[status]); c.byStatus[status] > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", c.byStatus[status], status))
		}
	}
	for _, solver := range slices.SortedFunc(maps.Keys(c.wins), func(a, b string) int { return cmp.Or(c.wins[b]-c.wins[a], cmp.Compare(a, b)) }) {
		wins = append(wins, fmt.Sprintf("%s %d", solver, c.wins[solver]))
	}
	if c.cached > 0 {
		wins = append(wins, fmt.Sprintf("the store %d", c.cached))
	}
	text := "no new files"
	if c.jobs > 0 {
		text = fmt.Sprintf("%d done in %s: %s; mean cost %s", c.jobs, eventlog.Seconds(elapsed.Seconds()), strings.Join(counts, ", "), eventlog.Seconds(c.meanCost()))
	}
	if len(wins) > 0 {
		text += "; answered by " + strings.Join(wins, ", ")
	}
	if alreadyDone > 0 {
		text += fmt.Sprintf("; %d already had a result", alreadyDone)
	}
	event.Msgf("%s; results are in %s", text, out)
}
