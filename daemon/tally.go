package daemon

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

// tally counts the jobs since the start, and logs them.
type tally struct {
	// open is how many inputs are on their way to a result.
	open atomic.Int64

	mutex    sync.Mutex
	jobs     int
	byStatus map[results.Status]int
	wins     map[string]int
	cached   int
	// The mean cost is over the jobs that ran a solver.
	costly int
	cpu    float64
}

func (t *tally) meanCost() float64 { return t.cpu / float64(max(t.costly, 1)) }

func (t *tally) status() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return fmt.Sprintf("%d jobs waiting or running, %d done, mean cost %s", t.open.Load(), t.jobs, eventlog.Seconds(t.meanCost()))
}

// finished counts and logs a job that is no longer open.
func (t *tally) finished(log *eventlog.Log, r *results.Result) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	left := int(t.open.Load())
	if t.jobs == 0 {
		t.byStatus, t.wins = map[results.Status]int{}, map[string]int{}
	}
	t.jobs++
	t.byStatus[r.Status]++
	if len(r.Slices) > 0 {
		t.costly++
		t.cpu += r.CPUSeconds
	}
	cost := fmt.Sprintf("%s (mean %s)", eventlog.Seconds(r.CPUSeconds), eventlog.Seconds(t.meanCost()))
	var story string
	switch {
	case r.Cached:
		t.cached++
		story = r.File + ", from the store"
	case r.Status.Answered():
		t.wins[r.Solver]++
		story = fmt.Sprintf("%s by %s in %s", r.File, r.Solver, cost)
	case r.Status == results.Rejected:
		story = r.Error
	case len(r.Slices) > 0:
		story = fmt.Sprintf("%s after %s: %s", r.File, cost, r.Error)
	default:
		story = r.File + ": " + r.Error
	}
	event := log.Info("job_finished").Str("file", r.File).Str("status", string(r.Status)).Str("solver", r.Solver).
		Bool("verified", r.Verified).Bool("cached", r.Cached).
		Float64("cpu_seconds", r.CPUSeconds).Float64("wall_seconds", r.WallSeconds).Float64("mean_cpu_seconds", t.meanCost()).
		Int("done", t.jobs).Int("left", left)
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
	event.Msgf("[%d/%d] %-7s %s", t.jobs, t.jobs+left, r.Status, story)
}

func (t *tally) summarise(log *eventlog.Log, elapsed time.Duration, alreadyDone int, out string) {
	event := log.Info("summary").Int("jobs", t.jobs).Int("already_done", alreadyDone).Int("cached", t.cached).
		Float64("cpu_seconds", t.cpu).Float64("mean_cpu_seconds", t.meanCost()).Float64("wall_seconds", elapsed.Seconds()).Interface("wins", t.wins)
	var counts, wins []string
	for _, status := range results.Statuses {
		if event.Int(string(status), t.byStatus[status]); t.byStatus[status] > 0 {
			counts = append(counts, fmt.Sprintf("%d %s", t.byStatus[status], status))
		}
	}
	for _, solver := range slices.SortedFunc(maps.Keys(t.wins), func(a, b string) int { return cmp.Or(t.wins[b]-t.wins[a], cmp.Compare(a, b)) }) {
		wins = append(wins, fmt.Sprintf("%s %d", solver, t.wins[solver]))
	}
	if t.cached > 0 {
		wins = append(wins, fmt.Sprintf("the store %d", t.cached))
	}
	text := "no new files"
	if t.jobs > 0 {
		text = fmt.Sprintf("%d done in %s: %s; mean cost %s", t.jobs, eventlog.Seconds(elapsed.Seconds()), strings.Join(counts, ", "), eventlog.Seconds(t.meanCost()))
	}
	if len(wins) > 0 {
		text += "; answered by " + strings.Join(wins, ", ")
	}
	if alreadyDone > 0 {
		text += fmt.Sprintf("; %d already had a result", alreadyDone)
	}
	event.Msgf("%s; results are in %s", text, out)
}
