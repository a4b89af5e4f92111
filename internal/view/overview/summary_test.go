package overview

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"satfolio/internal/formula/dimacs"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/learner"
)

func TestTheSummaryClaimsOnlyWhatTheHistoryShows(t *testing.T) {
	features := func(f generate.Formula) []float64 {
		formula, err := dimacs.Read(strings.NewReader(string(f.DIMACS())), dimacs.Options{})
		testkit.Must(t, err)
		defer formula.Close()
		return scheduler.FeaturesOf(formula)
	}
	random, pigeons, circuit := features(generate.Random(1, 3, 200, 800)), features(generate.Pigeonhole(4)), features(generate.Circuit(1, 10, 100))
	unknown := append(slices.Clone(pigeons[:xorShare]), -1, -1, -1, -1)
	type wins struct {
		member   string
		jobs     int
		features []float64
	}
	for want, history := range map[string][]wins{
		"Nothing has been learned yet, so this schedule is a first guess.":                                                                                                                                nil,
		"No solver leads: none of those in use has answered a job yet.":                                                                                                                                   {{"gone", 9, random}},
		"It is too early to name a leader: a won the only solved job.":                                                                                                                                    {{"a", 1, random}},
		"It is too early to name a leader: a won 4 of 5 solved jobs.":                                                                                                                                     {{"a", 4, random}, {"s+b", 1, pigeons}},
		"a leads: it won 8 of 8 solved jobs, which is little evidence. No kind of formula stands out.":                                                                                                    {{"a", 8, nil}},
		"No solver clearly leads overall: a won 16 of 30 solved jobs and s+b 14. No kind of formula stands out.":                                                                                          {{"a", 9, random}, {"s+b", 6, random}, {"a", 7, pigeons}, {"s+b", 8, pigeons}},
		"a leads: it won 30 of 40 solved jobs. The best record is that of a on formulas made mostly of gates (30 of 30), and of s+b on formulas that look symmetric (10 of 10).":                          {{"a", 30, circuit}, {"s+b", 10, pigeons}},
		"a leads: it won 30 of 40 solved jobs. The best record is that of a on formulas whose clauses all have one length (30 of 30), and of s+b on formulas with mostly two-literal clauses (10 of 10).": {{"a", 30, random[:xorShare]}, {"s+b", 10, unknown}},
	} {
		totals := state.Totals{BySolver: map[string]state.SolverTotal{}}
		for _, w := range history {
			totals.BySolver[w.member] = state.SolverTotal{Wins: totals.BySolver[w.member].Wins + w.jobs}
		}
		s := newStandings([]learner.Solver{{Name: "a"}, {Name: "s+b"}}, totals)
		for _, w := range history {
			for range w.jobs { // on each of which a later run of s+b is quicker
				runs := []learner.Run{{Solver: w.member, Seconds: 1, Finished: true}, {Solver: "s+b", Seconds: 0.1, Finished: true}}
				s.add(learner.Observation{Features: w.features, Runs: runs}, w.member, false)
			}
		}
		if got := s.summary(); got != want {
			t.Errorf("%s\nwant %s", got, want)
		}
	}
}

func TestRowsFoldRepeatsAndSumUpTheRest(t *testing.T) {
	a, fresh := learner.Action{Solver: "a", Seconds: 1}, learner.Action{Solver: "w", Seconds: 2, Restart: true}
	schedule := slices.Concat(slices.Repeat(learner.Schedule{fresh}, 13), slices.Repeat(learner.Schedule{a, fresh}, 10))
	won := func(seconds float64) pastRun { return pastRun{learner.Run{Seconds: seconds, Finished: true}, true} }
	var l Learned
	l.explain(schedule, slices.Repeat([]float64{1}, len(schedule)), map[runKind][]pastRun{
		{"w", true}:  {won(1), {Run: learner.Run{Seconds: 2}}},
		{"a", false}: {won(0.5), won(5.5), {Run: learner.Run{Seconds: 3, Finished: true}}},
	})
	var got []string
	for _, row := range l.Rows(4) {
		got = append(got, fmt.Sprintf("%s %s until %g: %d of %d, %g", row.Name(), row.Time(), row.End, row.Wins, row.Runs, row.Chance))
	}
	want := []string{"w 2s until 2: 0 of 0, 0.99", "w↻ 2s ×12 until 26: 1 of 2, 0.99", "a 10s until 54: 2 of 3, 0.99", "w 20s until 56: 1 of 2, 0.99"}
	if !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
	if rows := l.Rows(3); len(rows) != 3 || rows[2].End != 56 || rows[2].Seconds != 44 || rows[1].evidence != (evidence{Runs: 3, Wins: 2, Finished: 3}) {
		t.Errorf("%+v", rows)
	}
}
