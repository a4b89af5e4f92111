// Package progress counts the jobs since the start, and writes the log's line for
// each and its summary.
//
// May import: internal/results, internal/view/eventlog
package progress

import (
	"cmp"
	"fmt"
	"hash/maphash"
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

	mutex sync.Mutex
	// A job that ends again counts once in byStatus and cached, by its latest result.
	finished, superseded, cached int
	byStatus                     map[results.Status]int
	latest                       map[uint64]outcome // by a hash of the job's name
	wins                         map[string]int
	// The mean cost is over the jobs that ran a solver.
	costly int
	cpu    float64
}

// outcome is small, as there is one for each job.
type outcome struct {
	status uint8 // a position in results.Statuses
	cached bool
}

// mostRemembered bounds the memory of a daemon that runs for years.
const mostRemembered = 1 << 19

var seed = maphash.MakeSeed()

func (c *Counter) count(r *results.Result) {
	if c.finished == 0 {
		c.byStatus, c.latest, c.wins = map[results.Status]int{}, map[uint64]outcome{}, map[string]int{}
	} else if len(c.latest) >= mostRemembered {
		clear(c.latest)
	}
	job := maphash.Comparable(seed, [2]string{r.Job, r.File})
	if earlier, again := c.latest[job]; again {
		c.superseded++
		if c.byStatus[results.Statuses[earlier.status]]--; earlier.cached {
			c.cached--
		}
	}
	c.latest[job] = outcome{uint8(slices.Index(results.Statuses, r.Status)), r.Cached}
	c.finished++
	if c.byStatus[r.Status]++; r.Cached {
		c.cached++
	} else if r.Status.Answered() {
		c.wins[r.Solver]++
	}
	if len(r.Slices) > 0 {
		c.costly++
		c.cpu += r.CPUSeconds
	}
}

func (c *Counter) jobs() int { return c.finished - c.superseded }

func (c *Counter) meanCost() float64 { return c.cpu / float64(max(c.costly, 1)) }

// Status is one line for the service manager.
func (c *Counter) Status() string {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	return fmt.Sprintf("%d jobs waiting or running, %d done, mean cost %s", c.Open.Load(), c.jobs(), eventlog.Seconds(c.meanCost()))
}

// Finished counts and logs a job that is no longer open.
func (c *Counter) Finished(log *eventlog.Log, r *results.Result) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	left := int(c.Open.Load())
	c.count(r)
	cost := fmt.Sprintf("%s (mean %s)", eventlog.Seconds(r.CPUSeconds), eventlog.Seconds(c.meanCost()))
	var story string
	switch {
	case r.Cached:
		story = r.File + ", from the store"
	case r.Status.Answered():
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
		Int("done", c.finished).Int("left", left)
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
	event.Msgf("[%d/%d] %-7s %s", c.finished, c.finished+left, r.Status, story)
}

// Summarise logs the totals, once the last job has finished.
func (c *Counter) Summarise(log *eventlog.Log, elapsed time.Duration, alreadyDone int, out string) {
	event := log.Info("summary").Int("jobs", c.jobs()).Int("superseded", c.superseded).Int("already_done", alreadyDone).Int("cached", c.cached).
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
	if c.finished > 0 {
		text = fmt.Sprintf("%d done in %s: %s; mean cost %s", c.jobs(), eventlog.Seconds(elapsed.Seconds()), strings.Join(counts, ", "), eventlog.Seconds(c.meanCost()))
	}
	if len(wins) > 0 {
		text += "; answered by " + strings.Join(wins, ", ")
	}
	if c.superseded > 0 {
		text += fmt.Sprintf("; %d superseded by later results", c.superseded)
	}
	if alreadyDone > 0 {
		text += fmt.Sprintf("; %d already had a result", alreadyDone)
	}
	event.Msgf("%s; results are in %s", text, out)
}
