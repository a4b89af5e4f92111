package state

import (
	"slices"
	"testing"

	"satfolio/internal/testkit"
	"satfolio/learner"
)

func TestSolvingAFormulaAgainKeepsTheRunsOfOtherMembers(t *testing.T) {
	s, err := Open(t.TempDir())
	testkit.Must(t, err)
	defer s.Close()
	other, again := learner.Run{Solver: "b", Seconds: 2}, learner.Run{Solver: "a", Seconds: 3, Finished: true}
	for _, runs := range [][]learner.Run{{{Solver: "a", Seconds: 1}, other}, {again}} {
		testkit.Must(t, s.Commit([]Entry{{Observation: &learner.Observation{ID: "same", Limit: 5, Runs: runs}}}))
	}
	var kept []learner.Run
	_, err = s.Observations(0, 10, func(o learner.Observation) { kept = append(kept, o.Runs...) })
	if err != nil || !slices.Equal(kept, []learner.Run{again, other}) {
		t.Errorf("%+v, %v", kept, err)
	}
}

func TestARunThatIsCutSoonerDoesNotReplaceAnEarlierOne(t *testing.T) {
	s, err := Open(t.TempDir())
	testkit.Must(t, err)
	defer s.Close()
	finished, winner := learner.Run{Solver: "a", Seconds: 3, Finished: true}, learner.Run{Solver: "b", Seconds: 1, Finished: true}
	upgraded := learner.Run{Solver: "c", Version: "2", Seconds: 0.1}
	for _, runs := range [][]learner.Run{{finished, {Solver: "c", Seconds: 2}}, {{Solver: "a", Seconds: 0.1}, upgraded, winner}} {
		testkit.Must(t, s.Commit([]Entry{{Observation: &learner.Observation{ID: "same", Limit: 5, Runs: runs}}}))
	}
	var kept []learner.Run
	_, err = s.Observations(0, 10, func(o learner.Observation) { kept = append(kept, o.Runs...) })
	if err != nil || !slices.Equal(kept, []learner.Run{upgraded, winner, finished}) {
		t.Errorf("%+v, %v", kept, err)
	}
}
