package state

import (
	"bytes"
	"encoding"
	"encoding/gob"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/learner"
)

// The folder was written by the released satfolio; testdata/README.md says how.
func TestAReleasedStateFolderOpensWhole(t *testing.T) {
	for name, opener := range map[string]func(string) (*Store, error){"to write": Open, "to read": View} {
		t.Run(name, func(t *testing.T) {
			folder := t.TempDir()
			testkit.Must(t, os.CopyFS(folder, os.DirFS("testdata/format1")))
			s, err := opener(folder)
			testkit.Must(t, err)
			defer s.Close()
			testkit.Must(t, s.Verify())
			checkReleasedJobs(t, s)
			checkReleasedTotals(t, s)
			checkReleasedAnswers(t, s)
			checkReleasedHistory(t, s)
			checkReleasedPolicy(t, s)
			checkReleasedFiles(t, s)
			if name == "to write" {
				lock, err := s.Lock()
				testkit.Must(t, err)
				defer lock.Close()
				equal(t, "strikes", lock.strikes, map[uint64]int{17131799840430573381: 20})
			}
		})
	}
}

// released returns the lines that sqlite3 printed of one column.
func released(t *testing.T, name string) string {
	text, err := os.ReadFile("testdata/format1-" + name + ".jsonl")
	testkit.Must(t, err)
	return string(text)
}

// checkHolds fails unless each JSON object has every field of its line in want. It may have more.
func checkHolds[T any](t *testing.T, got []T, want string) {
	t.Helper()
	lines := strings.Split(strings.TrimSpace(want), "\n")
	if len(got) != len(lines) {
		t.Fatalf("%d rows, want %d", len(got), len(lines))
	}
	for i, line := range lines {
		var then, now map[string]any
		text, err := json.Marshal(got[i])
		testkit.Must(t, errors.Join(err, json.Unmarshal(text, &now), json.Unmarshal([]byte(line), &then)))
		for field, value := range then {
			equal(t, fmt.Sprint("row ", i+1, ", ", field), now[field], value)
		}
	}
}

func checkReleasedJobs(t *testing.T, s *Store) {
	var jobs []Job
	var list []string
	testkit.Must(t, s.Jobs(Filter{}, 99, func(j Job) error {
		jobs, list = append(jobs, j), append(list, fmt.Sprintf("%d %.2f %s %s", j.ID, j.Finished, j.File, j.Status))
		return nil
	}))
	equal(t, "jobs", list, []string{
		"6 1797822096.38 timeout.cnf timeout",
		"5 1797822095.80 lied-about.cnf error",
		"4 1797822095.59 rejected.cnf rejected",
		"3 1797822095.48 copy.cnf sat",
		"2 1797822095.37 unsat.cnf unsat",
		"1 1797822095.07 sat.cnf sat",
	})
	checkHolds(t, jobs, released(t, "jobs"))
	costs, err := s.Costs(1)
	testkit.Must(t, err)
	equal(t, "the latest cost", costs, []Cost{{Finished: jobs[0].Finished, Seconds: 0.303300741}})
}

func checkReleasedTotals(t *testing.T, s *Store) {
	totals, err := s.Totals()
	testkit.Must(t, err)
	equal(t, "totals by status", totals.ByStatus, map[results.Status]StatusTotal{
		"error":    {Jobs: 1, Cached: 0, Ran: 1, CPU: 0.004577673},
		"rejected": {Jobs: 1, Cached: 0, Ran: 0, CPU: 0.0},
		"sat":      {Jobs: 2, Cached: 1, Ran: 1, CPU: 0.047135301},
		"timeout":  {Jobs: 1, Cached: 0, Ran: 1, CPU: 0.303300741},
		"unsat":    {Jobs: 1, Cached: 0, Ran: 1, CPU: 0.056841257},
	})
	equal(t, "totals by solver", totals.BySolver, map[string]SolverTotal{
		"endless":   {Runs: 1, Wins: 0, CPU: 0.30330074100000004},
		"gophersat": {Runs: 8, Wins: 2, CPU: 0.103976558},
		"liar":      {Runs: 1, Wins: 0, CPU: 0.004577673},
	})
}

// checkReleasedAnswers looks them up by today's digests, which must not have changed either.
func checkReleasedAnswers(t *testing.T, s *Store) {
	for text, want := range map[string]results.Result{
		"p cnf 2 2\n1 0\n-2 0\n":                      {Status: results.Sat, Solver: "gophersat", Verified: true, Verification: results.ByModel, Model: cnf.Model[cnf.Dense]{2}},
		"p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n": {Status: results.Unsat, Solver: "gophersat"},
	} {
		formula := testkit.Formula(t, []byte(text))
		answer, err := s.Answer(formula.Digest)
		testkit.Must(t, err)
		if equal(t, text, answer, &Answer{Result: want, Version: "8bf5ae017fd1", Trusted: true}); want.Status == results.Sat {
			testkit.Must(t, formula.Check(want.Model))
		}
	}
	distrusted, err := s.Distrusted()
	testkit.Must(t, err)
	equal(t, "set aside", distrusted, []Distrust{{"liar", "d403c874f220", "on lied-about.cnf its model does not satisfy clause 1"}})
}

func checkReleasedHistory(t *testing.T, s *Store) {
	var history []learner.Observation
	var costs []float64
	_, err := s.History(0, 99, func(o learner.Observation, cost float64) { history, costs = append(history, o), append(costs, cost) })
	testkit.Must(t, err)
	checkHolds(t, history, released(t, "history"))
	equal(t, "costs", costs, []float64{0.047135301, 0.056841257, 0.004577673, 0.303300741})
}

// checkReleasedPolicy has og save again what it was restored from.
func checkReleasedPolicy(t *testing.T, s *Store) {
	options := learner.Options{Objective: learner.Benefit, Feedback: learner.Partial, History: 1000}
	policy, err := learner.New("og", options)
	testkit.Must(t, err)
	watched := &restoredPolicy{Policy: policy}
	seq, err := s.Restore(watched, "og", options)
	testkit.Must(t, err)
	equal(t, "the last observation in the state, and those learned again", []int64{seq, watched.learned}, []int64{4, 0})
	saved, err := policy.(encoding.BinaryMarshaler).MarshalBinary()
	testkit.Must(t, err)
	then, now := decodeOG(t, watched.state), decodeOG(t, saved)
	if equal(t, "og's state", now, then); len(then.Actions) != 36 || then.Rounds != 4 {
		t.Errorf("og has %d actions after %d rounds", len(then.Actions), then.Rounds)
	}
}

// restoredPolicy notes what a policy is given.
type restoredPolicy struct {
	learner.Policy
	state   []byte
	learned int64
}

func (p *restoredPolicy) Learn(learner.Observation) { p.learned++ }

func (p *restoredPolicy) UnmarshalBinary(state []byte) error {
	p.state = state
	return p.Policy.(encoding.BinaryUnmarshaler).UnmarshalBinary(state)
}

// savedOG is the released form of og's state.
type savedOG struct {
	Actions []learner.Action
	Steps   []struct {
		Payoffs []float64
		Guess   float64
	}
	Rounds int
}

func decodeOG(t *testing.T, state []byte) (og savedOG) {
	testkit.Must(t, gob.NewDecoder(bytes.NewReader(state)).Decode(&og))
	return og
}

func checkReleasedFiles(t *testing.T, s *Store) {
	const out = "/srv/sat/out"
	var files []File
	testkit.Must(t, s.Files(out, func(f File) { files = append(files, f) }))
	equal(t, "files", files, []File{
		{out, "copy.cnf", 17866953618789817106, "20594c2a9eb8bc49018033d9dea0b1257ce6afb8a03e5b944319cec60bc3e477", "sat",
			`{}`},
		{out, "rejected.cnf", 16719593514675253591, "ba85d077256d409afe28281a6ba1c86b8c8055ab5c485ba8fd526f278003ae89", "rejected",
			`{"timeout":300000000,"solvers":["gophersat"],"limits":[17179869184,268435455,2000000000,0]}`},
		{out, "sat.cnf", 7762176397394109890, "20594c2a9eb8bc49018033d9dea0b1257ce6afb8a03e5b944319cec60bc3e477", "sat",
			`{}`},
		{out, "timeout.cnf", 4419404138969137186, "80fff472db7c2cf9e907c684b876110c0f47d97e1ef9aacd587016d65d12f221", "timeout",
			`{"timeout":300000000,"solvers":["endless"],"limits":[17179869184,268435455,2000000000,0]}`},
		{out, "unsat.cnf", 7348355812454236156, "bdcfed14408fb3f368fe82437336d283a9dedc953677460e9c7317724c5e1e58", "unsat",
			`{"word":["gophersat","8bf5ae017fd1"]}`},
	})
}
