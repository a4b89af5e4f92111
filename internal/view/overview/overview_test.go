package overview

import (
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/learner"
)

func TestStatusAndLearnedAddUpTheJobs(t *testing.T) {
	db, err := state.Open(t.TempDir())
	testkit.Must(t, err)
	defer db.Close()
	won := func(id string, seconds float64) state.Entry {
		return state.Entry{
			Result:      &results.Result{Status: results.Unsat, Solver: "a", CPUSeconds: seconds, Slices: learner.Schedule{{Solver: "a", Seconds: seconds, Restart: true}}},
			Observation: &learner.Observation{ID: id, Limit: 10, Runs: []learner.Run{{Solver: "a", Seconds: seconds, Finished: true}}},
		}
	}
	testkit.Must(t, db.Commit([]state.Entry{won("x", 1), won("y", 3), {Result: &results.Result{Status: results.Unsat, Cached: true}}}))
	policy, err := learner.New("single:a", learner.Options{})
	testkit.Must(t, err)
	basis := Basis{Options: learner.Options{History: 10}, Task: learner.Task{Limit: 10, Solvers: []learner.Solver{{Name: "idle"}, {Name: "a"}}}}
	source := Source{Store: db, Live: func() Live { return Live{Basis: basis} }, WithPolicy: func(use func(learner.Policy)) { use(policy) }}

	status, err := source.Status()
	solvers := []Solver{{Name: "a", Runs: 2, Wins: 2, CPUSeconds: 4, Share: 1}, {Name: "idle"}}
	if err != nil || status.Jobs != 3 || status.Cached != 1 || status.MeanSeconds != 2 || status.DaemonRunning || !slices.Equal(status.Solvers, solvers) {
		t.Errorf("%+v, %v", status, err)
	}
	learned, err := source.Learned(nil)
	alone := []Alone{{Solver: "a", Measured: 2, AtLeast: 2}, {Solver: "idle"}}
	if err != nil || learned.Jobs != 2 || learned.MeanSeconds != 2 || !slices.Equal(learned.Alone, alone) || learned.Schedule[0].Wins != 2 {
		t.Errorf("%+v, %v", learned, err)
	}
}

func TestAStoppedDaemonsJobsCountAsQueued(t *testing.T) {
	folder := t.TempDir()
	testkit.Write(t, filepath.Join(folder, LiveFile), []byte(`{"pid":7,"queued":2,"running":[{}],"troubles":["old"]}`))
	if live := ReadLive(folder); !reflect.DeepEqual(live, Live{Queued: 3}) {
		t.Errorf("%+v", live)
	}
}
