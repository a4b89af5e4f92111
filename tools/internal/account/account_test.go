package account

import (
	"math"
	"testing"

	"satfolio/internal/lab/aslib"
	"satfolio/internal/lab/replay"
	"satfolio/learner"
)

func TestEachJobsExcessGoesToItsCause(t *testing.T) {
	never := math.Inf(1)
	s := &aslib.Scenario{Cutoff: 10, Solvers: []string{"theirs", "other"}, Instances: []aslib.Instance{
		{Name: "both", Times: []float64{2, 3}}, {Name: "split", Times: []float64{9, never}},
		{Name: "wrong", Times: []float64{1, never}}, {Name: "gained", Times: []float64{never, 1}},
	}}
	ours := func(instance string, solved bool, theirs, other float64) replay.Line {
		slices := learner.Schedule{{Solver: "theirs", Seconds: theirs}, {Solver: "other", Seconds: other}}
		return replay.Line{Instance: instance, Solved: solved, Seconds: theirs + other, Slices: slices}
	}
	trace := []replay.Line{ours("both", true, 0.5, 3), ours("split", false, 8, 2), ours("wrong", false, 2, 8), ours("gained", true, 1, 1)}
	reference := []replay.Line{
		{Instance: "both", Solved: true, Seconds: 2}, {Instance: "split", Solved: true, Seconds: 9},
		{Instance: "wrong", Solved: true, Seconds: 1}, {Instance: "gained"},
	}
	const total = 2 + 9 + 1 + 20
	want := Account{Losers: 0.5 / total, Winner: 1.0 / total, Split: 11.0 / total, Wrong: 19.0 / total, Gained: -18.0 / total}
	if got := Of(s, [][]replay.Line{trace}, reference, 2); got != want || got.Ratio() != (3.5+20+20+2)/total {
		t.Errorf("got %+v, want %+v", got, want)
	}
}
