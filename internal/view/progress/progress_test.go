package progress

import (
	"strings"
	"testing"
	"time"

	"satfolio/internal/results"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

func TestLinesAndSummary(t *testing.T) {
	var text strings.Builder
	var counter Counter
	log, ran := eventlog.New(&text, "console", "info"), learner.Schedule{{Solver: "a"}}
	expect := func(want string) {
		t.Helper()
		if _, got, _ := strings.Cut(text.String(), " "); got != want+"\n" {
			t.Errorf("got %q, want %q", got, want)
		}
		text.Reset()
	}
	counter.Summarise(log, time.Second, 3, "out")
	expect("no new files; 3 already had a result; results are in out")
	counter.Open.Store(5)
	for _, c := range []struct {
		result results.Result
		line   string
	}{
		{results.Result{File: "a.cnf", Status: results.Sat, Solver: "a", CPUSeconds: 1, Slices: ran, Worker: "w"}, "[1/5] sat     a.cnf by a in 1s (mean 1s) on w"},
		{results.Result{File: "b.cnf", Status: results.Sat, Cached: true, Warnings: []string{"odd"}}, "[2/5] sat     b.cnf, from the store; odd"},
		{results.Result{File: "c.cnf", Status: results.Timeout, CPUSeconds: 3, Slices: ran, Error: "late"}, "[3/5] timeout c.cnf after 3s (mean 2s): late"},
		{results.Result{File: "d.cnf", Status: results.Rejected, Error: "d.cnf: line 1"}, "[4/5] rejected d.cnf: line 1"},
	} {
		counter.Open.Add(-1)
		counter.Finished(log, &c.result)
		expect(c.line)
	}
	counter.Summarise(log, 5*time.Second, 0, "out")
	expect("4 done in 5s: 2 sat, 1 timeout, 1 rejected; mean cost 2s; answered by a 1, the store 1; results are in out")
	if got := counter.Status(); got != "1 jobs waiting or running, 4 done, mean cost 2s" {
		t.Error(got)
	}
	counter.Finished(log, &results.Result{File: "c.cnf", Status: results.Unsat, Solver: "a", CPUSeconds: 2, Slices: ran})
	counter.Finished(log, &results.Result{File: "b.cnf", Status: results.Error})
	counter.Finished(log, &results.Result{File: "a.cnf", Job: "a submission of that name", Status: results.Error})
	text.Reset()
	counter.Summarise(log, 5*time.Second, 0, "out")
	expect("5 done in 5s: 1 sat, 1 unsat, 1 rejected, 2 error; mean cost 2s; answered by a 2; 2 superseded by later results; results are in out")
}
