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
// solver that is started again. What repeats is written once, as in
// "walk↻ 32ms ×12" or "(walk 5ms → cadical 5ms) ×8".
func (s Schedule) String() string {
	var words, parts []string
	started := map[string]bool{}
	for _, a := range s {
		name := a.Solver
		if a.Restart && started[name] {
			name += "↻"
		}
		words, started[a.Solver] = append(words, name+" "+shortTime(a.Seconds)), true
	}
	for len(words) > 0 {
		period, times := leadingCycle(words)
		part := strings.Join(words[:period], " → ")
		if period > 1 {
			part = "(" + part + ")"
		}
		if times > 1 {
			part += " ×" + strconv.Itoa(times)
		}
		parts, words = append(parts, part), words[period*times:]
	}
	return strings.Join(parts, " → ")
}

// leadingCycle finds the repetition at the start whose folding saves the most words.
func leadingCycle(words []string) (period, times int) {
	const longest = 32 // nobody would see a longer one, and the search stays linear
	period, times = 1, 1
	for p := 1; p <= min(longest, len(words)/2); p++ {
		n := 1
		for (n+1)*p <= len(words) && slices.Equal(words[:p], words[n*p:(n+1)*p]) {
			n++
		}
		if p*(n-1) > period*(times-1) {
			period, times = p, n
		}
	}
	return period, times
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
