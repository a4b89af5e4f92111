package scheduler

import (
	"testing"

	"satfolio/learner"
)

func TestAConfirmationIsNotSoughtFromCandidates(t *testing.T) {
	task := learner.Task{Limit: 10, Solvers: []learner.Solver{{Name: "first"}, {Name: "other-fast", ModeOf: "other", Candidate: true}, {Name: "other"}}}
	plan := &confirmingPlan{Plan: learner.Follow(nil, task), task: task, mayConfirm: []bool{false, true, true}}
	if choice, ok := plan.Next(learner.Progress{Left: 10, Barred: make([]bool, 3)}); !ok || choice.Solver != "other" {
		t.Errorf("%+v, %v", choice, ok)
	}
}
