package scheduler

import (
	"testing"

	"satfolio/learner"
)

func TestOnlyANewLeadIsNewsToAPerson(t *testing.T) {
	slice := func(solver string, seconds float64) learner.Action {
		return learner.Action{Solver: solver, Seconds: seconds}
	}
	before := learner.Schedule{slice("a", 0.06), slice("b", 0.04), slice("a", 10)}
	for _, c := range []struct {
		now  learner.Schedule
		news string
	}{
		{learner.Schedule{slice("a", 0.01), slice("c", 0.1), slice("a", 20)}, ""},
		{learner.Schedule{slice("a", 4), slice("b", 6)}, ""},
		{learner.Schedule{slice("b", 0.07), slice("a", 10)}, "b now goes first"},
		{learner.Schedule{slice("a", 1), slice("c", 9)}, "c now gets the most time"},
		{nil, "the solvers have changed"},
	} {
		a := announcer{logged: before}
		atOnce := a.news(c.now)
		a.heldFor += steadyJobs
		if later := a.news(c.now); atOnce != "" || later != c.news {
			t.Errorf("%v: %q at once, and then %q", c.now, atOnce, later)
		}
		if a.news(before); a.news(c.now) != "" {
			t.Errorf("%v is news although it has not held", c.now)
		}
	}
}
