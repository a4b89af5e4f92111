package portfolio

import (
	"context"
	"testing"
	"time"

	"satfolio/learner"
	"satfolio/solvers"
)

type endlessRun struct{}

func (endlessRun) Close() {}

func (endlessRun) Advance(_ context.Context, slice time.Duration) solvers.Outcome {
	return solvers.Outcome{CPU: slice}
}

func TestThePlanIsToldWhichTimeWasFreeOrPaired(t *testing.T) {
	task := learner.Task{Solvers: []learner.Solver{{Name: "a"}}, Limit: 100}
	job := NewJob(task, learner.Follow(nil, task), func(int, int) (Run, error) { return endlessRun{}, nil })
	for _, step := range []Step{{Time: 1e9}, {Time: 2e9, Paired: true}, {Time: 4e9, Free: true}, {Time: 8e9, Paired: true, Free: true}} {
		turn := job.Begin(step, step.Time)
		turn.Run(t.Context())
		job.End(turn)
	}
	if p := job.progress(func(int, lane) bool { return false }); p.Paired != 2 || p.Free != 12 {
		t.Errorf("%+v", p)
	}
}
