package overview

import (
	"cmp"
	"fmt"
	"slices"

	"satfolio/internal/view/eventlog"
)

// longestName is how many bytes of a member's name a table or a sentence shows.
const longestName = 34

// Row is a line of a schedule's table: a slice that may be repeated, or a sum of slices.
type Row struct {
	Slice
	Start  float64
	Summed bool
	times  int
}

// Name marks a solver that is started again.
func (r Row) Name() string {
	name := eventlog.Shorten(r.Solver, longestName)
	if r.Restart && r.attempt > 1 {
		name += "↻"
	}
	return name
}

// Time reads like "32ms ×12".
func (r Row) Time() string {
	if r.times > 1 {
		return fmt.Sprintf("%s ×%d", eventlog.Seconds(r.Seconds), r.times)
	}
	return eventlog.Seconds(r.Seconds)
}

// Rows covers the whole schedule in at most so many rows, which must be three or more:
// its start as it is, and then a sum for each solver. They are in the order of their ends.
func (l Learned) Rows(most int) []Row {
	var rows []Row
	for _, slice := range l.Schedule {
		row, last := Row{Slice: slice, Start: slice.End - slice.Seconds, times: 1}, len(rows)-1
		if last >= 0 && rows[last].Solver == row.Solver && rows[last].Name() == row.Name() && eventlog.Seconds(rows[last].Seconds) == row.Time() {
			rows[last].End, rows[last].Chance = row.End, row.Chance
			rows[last].times++
		} else {
			rows = append(rows, row)
		}
	}
	if len(rows) <= most {
		return rows
	}
	for exact := most - 1; ; exact-- {
		if sums := sumBySolver(rows[exact:]); exact+len(sums) <= most || exact <= most/3 {
			sums = mergeSmallest(sums, most-exact)
			slices.SortFunc(sums, func(a, b Row) int { return cmp.Compare(a.End, b.End) })
			return append(rows[:exact], sums...)
		}
	}
}

func sumBySolver(rows []Row) (sums []Row) {
	latest, best := map[runKind]evidence{}, map[runKind]evidence{}
	for _, row := range rows {
		at := slices.IndexFunc(sums, func(sum Row) bool { return sum.Solver == row.Solver })
		if at < 0 {
			at, sums = len(sums), append(sums, Row{Start: row.Start, Summed: true})
		}
		// Every restart is judged by the same past runs, which must count only once.
		kind := runKind{row.Solver, row.attempt > 1}
		if row.Restart {
			delete(latest, kind)
		}
		latest[kind] = latest[kind].plus(row.evidence)
		best[kind] = evidence{max(best[kind].Runs, row.Runs), max(best[kind].Wins, latest[kind].Wins), max(best[kind].Finished, latest[kind].Finished)}
		first, again, sum := best[runKind{row.Solver, false}], best[runKind{row.Solver, true}], &sums[at]
		sum.Solver, sum.End, sum.Chance, sum.evidence = row.Solver, row.End, row.Chance, first.plus(again)
		sum.Seconds += row.Seconds * float64(row.times)
	}
	return sums
}

func mergeSmallest(sums []Row, most int) []Row {
	if len(sums) <= most {
		return sums
	}
	slices.SortStableFunc(sums, func(a, b Row) int { return cmp.Compare(b.Seconds, a.Seconds) })
	others := &sums[most-1]
	others.Solver = fmt.Sprintf("%d others", len(sums)-most+1)
	for _, sum := range sums[most:] {
		others.Start, others.End, others.Chance = min(others.Start, sum.Start), max(others.End, sum.End), max(others.Chance, sum.Chance)
		others.Seconds, others.evidence = others.Seconds+sum.Seconds, others.plus(sum.evidence)
	}
	return sums[:most]
}
