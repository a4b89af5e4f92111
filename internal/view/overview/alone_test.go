package overview

import (
	"testing"

	"satfolio/learner"
)

func TestASolverIsComparedOnlyWhereItsRunsSettleTheQuestion(t *testing.T) {
	const limit, cost = 100, 2
	won, stopped := learner.Run{Seconds: 1, Finished: true}, learner.Run{Seconds: 0.003}
	for name, c := range map[string]struct {
		usual, last learner.Run
		jobs        int
		conclusive  bool
	}{
		"always stopped early":       {stopped, stopped, 10, false},
		"quick wherever it finished": {won, stopped, 10, false},
		"timed on every job":         {won, won, 10, true},
		"timed on too few":           {won, won, 4, false},
		"slower even by its bound":   {stopped, learner.Run{Seconds: 30}, 10, true},
		"crashed":                    {won, learner.Run{Failed: true}, 10, true},
		"dropped after its step":     {won, learner.Run{Seconds: 0.1, StepSeconds: 0.1, Failed: true}, 10, false},
		"a local search on unsat":    {won, learner.Run{Failed: true, Incomplete: true}, 10, false},
	} {
		comparison := newComparison([]learner.Solver{{Name: "a"}})
		for range c.jobs - 1 {
			comparison.compare(map[string]learner.Run{"a": c.usual}, limit, cost)
		}
		comparison.compare(map[string]learner.Run{"a": c.last}, limit, cost)
		if comparison.conclude(); comparison.Alone[0].Conclusive != c.conclusive {
			t.Errorf("%s: %+v", name, comparison)
		}
	}
}
