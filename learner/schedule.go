package learner

// Section 1 of the paper: actions, schedules, jobs and the two objectives.

import (
	"slices"
	"strconv"
	"strings"
)

// Action is the paper's pair of an activity and a time.
type Action struct {
	Solver  string  `json:"solver"`
	Seconds float64 `json:"seconds"`
	// Restart begins a fresh run; otherwise the solver's latest run goes on.
	Restart bool `json:"restart"`
}

// Schedule is a sequence of actions.
type Schedule []Action

// Length is the sum of the actions' times.
func (s Schedule) Length() float64 {
	total := 0.0
	for _, a := range s {
		total += a.Seconds
	}
	return total
}

// Truncate returns what is done of the schedule in so many seconds.
func (s Schedule) Truncate(seconds float64) Schedule {
	var kept Schedule
	for _, a := range s {
		if seconds <= 0 {
			break
		}
		a.Seconds = min(a.Seconds, seconds)
		kept, seconds = append(kept, a), seconds-a.Seconds
	}
	return kept
}

// Extend is append, but an action that continues the last one lengthens it.
func (s Schedule) Extend(a Action) Schedule {
	if last := len(s) - 1; last >= 0 && s[last].Solver == a.Solver && !a.Restart {
		s[last].Seconds += a.Seconds
		return s
	}
	return append(s, a)
}

// String reads like "walk 40ms → cadical 1.2s → walk↻ 80ms", where ↻ marks a
// solver that is started again.
func (s Schedule) String() string {
	var parts []string
	for i, a := range s {
		name := a.Solver
		if a.Restart && slices.ContainsFunc(s[:i], func(earlier Action) bool { return earlier.Solver == a.Solver }) {
			name += "↻"
		}
		parts = append(parts, name+" "+shortTime(a.Seconds))
	}
	return strings.Join(parts, " → ")
}

func shortTime(seconds float64) string {
	unit := "s"
	if seconds < 0.9995 {
		seconds, unit = seconds*1000, "ms"
	}
	decimals := 0
	if seconds < 9.95 {
		decimals = 1
	}
	return strings.TrimSuffix(strconv.FormatFloat(seconds, 'f', decimals, 64), ".0") + unit
}

// Job gives the part of a task, from 0 to 1, that a schedule accomplishes. The
// paper's guarantees need it to be monotone and submodular. It must not keep
// the schedule.
type Job func(Schedule) float64

// Mean is the job of doing all the jobs.
func Mean(jobs ...Job) Job {
	return func(s Schedule) float64 {
		total := 0.0
		for _, f := range jobs {
			total += f(s)
		}
		return total / float64(len(jobs))
	}
}

// Runtimes is the job of one instance that each deterministic solver needs so
// many seconds for. Those that are not listed never finish.
func Runtimes(seconds map[string]float64) Job {
	return func(s Schedule) float64 {
		for i, a := range s {
			needed, listed := seconds[a.Solver]
			for j := i; listed && j >= 0; j-- {
				if s[j].Solver != a.Solver {
					continue
				}
				if needed -= s[j].Seconds; needed <= 0 {
					return 1
				}
				listed = !s[j].Restart
			}
		}
		return 0
	}
}

// Objective is what a policy works toward.
type Objective string

const (
	// Benefit is the most jobs done within the limit.
	Benefit Objective = "benefit"
	// Cost is the least mean time to finish.
	Cost Objective = "cost"
)

// Benefit is how much of the job the schedule does within the limit.
func (f Job) Benefit(s Schedule, limit float64) float64 { return f(s.Truncate(limit)) }

// Cost is the integral, up to the limit, of the part that is still to do: the
// expected time until the job is done. Each jump in f costs it at most a
// ten-millionth of the limit in accuracy.
func (f Job) Cost(s Schedule, limit float64) float64 {
	var integrate func(from, to, atFrom, atTo float64) float64
	integrate = func(from, to, atFrom, atTo float64) float64 {
		// f is monotone, so its values at the ends bound all in between.
		if (to-from)*(atTo-atFrom) <= 2e-7*limit {
			return (to - from) * (1 - (atFrom+atTo)/2)
		}
		middle := (from + to) / 2
		atMiddle := f.Benefit(s, middle)
		return integrate(from, middle, atFrom, atMiddle) + integrate(middle, to, atMiddle, atTo)
	}
	return integrate(0, limit, f(nil), f.Benefit(s, limit))
}
