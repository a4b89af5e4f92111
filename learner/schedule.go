// Package learner decides which solver gets the next slice of CPU time, after
// Streeter and Golovin, "An Online Algorithm for Maximizing Submodular
// Functions" (NIPS 2008). It is pure: no I/O, clock, goroutine or global
// randomness. Nothing in it is safe for concurrent use.
package learner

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
