package portfolio

import (
	"context"
	"errors"
	"testing"
	"time"

	"satfolio/learner"
	"satfolio/solvers"
)

// scripted follows a list of actions, and then resumes the last solver for ever.
type scripted struct {
	actions learner.Schedule
	asked   int
}

func (s *scripted) Next(learner.Progress) (learner.Choice, bool) {
	s.asked++
	return learner.Choice{Action: s.actions[min(s.asked, len(s.actions))-1]}, true
}

func (*scripted) Probe(learner.Progress) (learner.Choice, bool) { return learner.Choice{}, false }

func (*scripted) Observe(p learner.Progress) learner.Observation {
	return learner.Observation{Runs: p.Runs}
}

type timedRun struct {
	left   time.Duration
	end    solvers.Status
	closed bool
}

func (r *timedRun) Close() { r.closed = true }

func (r *timedRun) Advance(_ context.Context, slice time.Duration) solvers.Outcome {
	if slice >= r.left {
		return solvers.Outcome{Status: r.end, CPU: r.left}
	}
	r.left -= slice
	return solvers.Outcome{CPU: slice, Memory: 100}
}

type fixture struct {
	*Job
	runs     []*timedRun
	attempts []int
}

func newFixture(limit float64, end solvers.Status, needs time.Duration, actions ...learner.Action) *fixture {
	r := &fixture{}
	task := learner.Task{Solvers: []learner.Solver{{Name: "a", Seeded: true}, {Name: "b"}}, Limit: limit}
	r.Job = NewJob(task, &scripted{actions: actions}, func(_, attempt int) (Run, error) {
		r.runs, r.attempts = append(r.runs, &timedRun{left: needs, end: end}), append(r.attempts, attempt)
		return r.runs[len(r.runs)-1], nil
	})
	return r
}

func (r *fixture) turn(t *testing.T, most time.Duration) {
	step, _ := r.Next()
	turn := r.Begin(step, most)
	turn.Run(t.Context())
	r.End(turn)
}

func TestResumeKeepsProgressAndRestartDoesNot(t *testing.T) {
	r := newFixture(100, solvers.Satisfiable, 5*time.Second,
		learner.Action{Solver: "a", Seconds: 3}, learner.Action{Solver: "b", Seconds: 4},
		learner.Action{Solver: "a", Seconds: 3, Restart: true}, learner.Action{Solver: "b", Seconds: 4})
	outcome := r.Solve(t.Context())
	runs := r.Observation("x").Runs
	if got := r.Slices().String(); outcome.Status != solvers.Satisfiable || got != "a 3s → b 4s → a↻ 3s → b 1s" || !r.runs[0].closed || r.attempts[2] != 1 {
		t.Errorf("slices %s, attempts %v", got, r.attempts)
	}
	if len(runs) != 3 || runs[1] != (learner.Run{Solver: "b", Seconds: 5, Finished: true}) || runs[0].Finished || runs[2].Finished {
		t.Errorf("observed %+v", runs)
	}
}

func TestLimitIsSummedOverRuns(t *testing.T) {
	r := newFixture(10, solvers.Satisfiable, time.Hour, learner.Action{Solver: "a", Seconds: 7}, learner.Action{Solver: "b", Seconds: 7})
	first, _ := r.Next()
	turnA := r.Begin(first, time.Hour)
	r.turn(t, time.Hour) // while a is still running
	turnA.Run(t.Context())
	r.End(turnA)
	if _, more := r.Next(); more || r.Spent() != 10*time.Second {
		t.Errorf("spent %v", r.Spent())
	}
}

func TestShortTurnsCarryOutTheWholeAction(t *testing.T) {
	r := newFixture(100, solvers.Satisfiable, time.Hour, learner.Action{Solver: "a", Seconds: 2.5, Restart: true}, learner.Action{Solver: "b", Seconds: 1})
	for range 4 {
		r.turn(t, time.Second)
	}
	if got := r.Slices().String(); got != "a 2.5s → b 1s" {
		t.Error(got)
	}
}

func TestEvictedRunRepeatsItsSearch(t *testing.T) {
	r := newFixture(100, solvers.Satisfiable, 5*time.Second, learner.Action{Solver: "a", Seconds: 3})
	r.turn(t, time.Hour)
	r.Evict(0)
	r.Solve(t.Context())
	if runs := r.Observation("x").Runs; r.Spent() != 8*time.Second || r.attempts[1] != 0 || len(runs) != 1 || runs[0].Seconds != 5 {
		t.Errorf("spent %v on attempts %v, observed %+v", r.Spent(), r.attempts, runs)
	}
}

func TestOnlyASeededSolverGetsMoreTriesAfterACrash(t *testing.T) {
	for solver, want := range map[string]int{"a": mostCrashes, "b": 1} {
		r := newFixture(100, solvers.Failed, time.Second, learner.Action{Solver: solver, Seconds: 3})
		r.Solve(t.Context())
		if runs := r.Observation("x").Runs; len(r.runs) != want || !runs[len(runs)-1].Failed {
			t.Errorf("%s: %+v", solver, runs)
		}
	}
}

func TestSolverThatCannotStartFails(t *testing.T) {
	failure := errors.New("no such file")
	task := learner.Task{Solvers: []learner.Solver{{Name: "a"}}, Limit: 1}
	job := NewJob(task, &scripted{actions: learner.Schedule{{Solver: "a", Seconds: 1}}}, func(int, int) (Run, error) { return nil, failure })
	if outcome := job.Solve(t.Context()); outcome.Status != solvers.Failed || !errors.Is(outcome.Err, failure) {
		t.Errorf("%+v", outcome)
	}
}

func TestMembersWaitForAStepThatAnotherRuns(t *testing.T) {
	task := learner.Task{Solvers: []learner.Solver{{Name: "s+a", Step: "s"}, {Name: "s+b", Step: "s"}}, Limit: 100}
	even, _ := learner.New("parallel", learner.Options{})
	job := NewJob(task, even.Plan(task), func(int, int) (Run, error) { return &timedRun{left: time.Millisecond, end: solvers.Prepared}, nil })
	step, _ := job.Next()
	turn := job.Begin(step, time.Hour)
	if other, ok := job.Next(); ok {
		t.Errorf("%+v was offered while its step ran", other)
	}
	turn.Run(t.Context())
	job.End(turn)
	job.Begin(step, time.Hour)
	if _, ok := job.Next(); !ok || job.Observation("x").Runs[0].StepSeconds != 0.001 {
		t.Errorf("after the step: %v, %+v", ok, job.Observation("x").Runs)
	}
}
