// Package brief fits a schedule of any length into a line of the log.
//
// May import: learner, internal/view/eventlog.
package brief

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/rs/zerolog"

	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

// An event holds the list once and the text twice, and these sizes leave it room for the rest.
const (
	shownSlices, shownBytes   = 12, 400
	loggedSlices, loggedBytes = 30, 1900
)

// Text writes the start of a schedule on one line.
func Text(schedule learner.Schedule) string {
	const arrow = " → "
	parts := strings.Split(schedule.String(), arrow)
	shown := min(len(parts), shownSlices)
	for shown > 1 && len(strings.Join(parts[:shown], arrow)) > shownBytes {
		shown--
	}
	text := strings.Join(parts[:shown], arrow)
	if shown == len(parts) {
		return text
	}
	if open := strings.LastIndex(text, "("); open > strings.LastIndex(text, ")") {
		text = text[:open] + text[open+1:] // the cut fell inside a cycle
	}
	return text + " …"
}

// WithSlices adds a schedule to an event, condensed until it fits.
func WithSlices(event *zerolog.Event, field string, schedule learner.Schedule) *zerolog.Event {
	for most := loggedSlices; ; most-- {
		short, exact := condense(schedule, most)
		if text, _ := json.Marshal(short); len(text) > loggedBytes && most > 1 {
			continue
		}
		if exact < len(schedule) {
			event.Int("exact_slices", exact)
		}
		return event.Interface(field, short)
	}
}

// LogStart logs that a job's runs begin, here or on a worker.
func LogStart(log *eventlog.Log, file, worker string, variables, clauses int, own learner.Schedule) {
	event, text := log.Info("job_started"), Text(own)
	if worker != "" {
		event.Str("worker", worker)
	}
	event.Str("file", file).Int("variables", variables).Int("clauses", clauses).Str("text", text)
	WithSlices(event, "schedule", own).Msgf("started %s on the schedule %s …", file, strings.TrimSuffix(text, " …"))
}

// condense keeps the first slices exact and gives each solver one more for the rest
// of its time, so that a reader who adds them up still gets the right totals. A fifth
// of the places are kept for exact slices, if need be at the cost of the smallest sums.
func condense(schedule learner.Schedule, most int) (short learner.Schedule, exact int) {
	if len(schedule) <= most {
		return schedule, len(schedule)
	}
	for exact = most - 1; ; exact-- {
		if sums := Totals(schedule[exact:]); exact+len(sums) <= most || exact <= most/5 {
			return slices.Concat(schedule[:exact], sums[:min(len(sums), most-exact)]), exact
		}
	}
}

// Totals has one slice for each solver, the longest first.
func Totals(schedule learner.Schedule) (sums learner.Schedule) {
	for _, action := range schedule {
		if at := slices.IndexFunc(sums, func(sum learner.Action) bool { return sum.Solver == action.Solver }); at >= 0 {
			sums[at].Seconds += action.Seconds
			sums[at].Restart = sums[at].Restart || action.Restart
		} else {
			sums = append(sums, action)
		}
	}
	slices.SortStableFunc(sums, func(a, b learner.Action) int { return cmp.Compare(b.Seconds, a.Seconds) })
	return sums
}
