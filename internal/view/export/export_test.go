package export

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"reflect"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/learner"
)

func TestJobsAndHistoryComeOutWhole(t *testing.T) {
	db, err := state.Open(t.TempDir())
	testkit.Must(t, err)
	defer db.Close()
	seen := &learner.Observation{ID: "x", Limit: 5, Features: []float64{1}, Runs: []learner.Run{{Solver: "a", Seconds: 2, Finished: true}}}
	testkit.Must(t, db.Commit([]state.Entry{{Result: &results.Result{File: "=1,\n.cnf", Status: results.Sat}, Observation: seen}}))

	var text bytes.Buffer
	testkit.Must(t, Jobs(&text, db))
	if rows, err := csv.NewReader(&text).ReadAll(); err != nil || len(rows) != 2 || rows[1][1] != "'=1,\n.cnf" {
		t.Errorf("jobs: %q, %v", rows, err)
	}
	if testkit.Must(t, Runs(&text, db)); !strings.HasSuffix(text.String(), "\nx,5,a,,2,true,false\n") {
		t.Errorf("runs: %s", &text)
	}
	text.Reset()
	testkit.Must(t, Learned(&text, db))
	if entries, err := ReadLearned(&text); err != nil || !reflect.DeepEqual(entries, []state.Entry{{Observation: seen}}) {
		t.Errorf("learned: %+v, %v", entries, err)
	}
}

func TestReadLearnedNamesTheBadLine(t *testing.T) {
	const good = learnedHeader + "\n" + `{"id":"x","limit":1}` + "\n"
	for text, want := range map[string]string{"": "line 1:", `{"satfolio_learned":2}`: "line 1:", good + "{": "line 3:", good + "\n" + `{"id":"y"}`: "line 4:"} {
		if entries, err := ReadLearned(strings.NewReader(text)); entries != nil || !strings.HasPrefix(fmt.Sprint(err), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestBestRun(t *testing.T) {
	for want, runs := range map[string][]learner.Run{
		"0 other":          {{Solver: "b", Seconds: 1, Finished: true}},
		"3 other":          {{Solver: "a", Seconds: 3}, {Solver: "a", Seconds: 1}},
		"1 ok":             {{Solver: "a", Seconds: 3}, {Solver: "a", Seconds: 1, Finished: true}},
		"10 timeout":       {{Solver: "a", Seconds: 11}},
		"2 not_applicable": {{Solver: "a", Seconds: 2, Failed: true}},
	} {
		if seconds, status := bestRun(learner.Observation{Runs: runs}, "a", 10); fmt.Sprint(seconds, " ", status) != want {
			t.Errorf("got %g %s, want %s", seconds, status, want)
		}
	}
}
