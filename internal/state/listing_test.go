package state

import (
	"database/sql"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"satfolio/internal/api"
	"satfolio/internal/results"
	"satfolio/internal/testkit"
)

func listed(t *testing.T, s *Store, f Filter) (ids []int64) {
	t.Helper()
	testkit.Must(t, s.Jobs(f, 99, func(j Job) error { ids = append(ids, j.ID); return nil }))
	return ids
}

func TestALaterResultForTheSameInputSupersedes(t *testing.T) {
	s, submission := open(t, t.TempDir()), api.KeyedID("key")
	entry := func(out, job string, status results.Status) Entry {
		return Entry{Out: out, Result: &results.Result{File: "a.cnf", Job: job, Status: status}}
	}
	proved := entry("/out", "", results.Unsat)
	proved.Result.Verification, proved.Result.Cached = results.ByProof, true
	testkit.Must(t, s.Commit([]Entry{
		entry("/out", "", results.Timeout), entry("/other", "", results.Timeout), // 1, 2: watched files
		entry("", "", results.Timeout), entry("", "", results.Timeout), // 3, 4: calls of solve
		entry("/out", submission, results.Timeout), entry("/out", api.KeyedID("other"), results.Timeout), // 5, 6
		proved, entry("/other", submission, results.Memout), entry("/out", "", results.Error), // 7, 8, 9
	}))
	for filter, want := range map[Filter][]int64{
		{Latest: true}:                          {9, 8, 6, 4, 3, 2},
		{Latest: true, Status: results.Timeout}: {6, 4, 3, 2},
		{Status: results.Timeout, Before: 3}:    {2, 1},
		{Status: results.Memout, Text: "A.c"}:   {8},
		{Status: results.Memout, Text: "b"}:     nil,
		{Job: submission}:                       {8, 5},
		{Job: api.FileID("a.cnf"), Out: "/out"}: {9, 7, 1},
		{Job: api.FileID("a.cnf")}:              nil,
	} {
		equal(t, fmt.Sprintf("%+v", filter), listed(t, s, filter), want)
	}
	var ids []string
	testkit.Must(t, s.Jobs(Filter{Out: "/out", Before: 6}, 99, func(j Job) error { ids = append(ids, j.Job); return nil }))
	equal(t, "the ids that the daemon of /out knows", ids, []string{submission, "", "", "", api.FileID("a.cnf")})

	testkit.Must(t, s.Prune(1))
	totals, err := s.Totals()
	testkit.Must(t, err)
	equal(t, "totals", totals.ByStatus, map[results.Status]StatusTotal{
		results.Timeout: {Jobs: 6, Superseded: 2}, results.Memout: {Jobs: 1}, results.Error: {Jobs: 1},
		results.Unsat: {Jobs: 1, Cached: 1, Superseded: 1, SupersededCached: 1}, Proved: {Jobs: 1, Superseded: 1},
	})
}

func TestResultsOfFormat1AreLinkedToTheirFilesAndRuns(t *testing.T) {
	folder := t.TempDir()
	testkit.Must(t, os.CopyFS(folder, os.DirFS("testdata/format1")))
	old, err := sql.Open("sqlite", filepath.Join(folder, FileName))
	testkit.Must(t, err)
	// As after a raised limit.
	_, err = old.Exec(`INSERT INTO jobs SELECT 7, finished, file, status, solver, cached, 2, wall, result FROM jobs WHERE id = 6;
		UPDATE history SET cost = 2 WHERE seq = 4; UPDATE status_totals SET jobs = 2 WHERE status = 'timeout'`)
	testkit.Must(t, err)
	testkit.Must(t, old.Close())

	s := open(t, folder)
	var got []string
	testkit.Must(t, s.Jobs(Filter{Out: "/srv/sat/out"}, 99, func(j Job) error {
		got = append(got, fmt.Sprintf("%s: id %t, runs %t, superseded %t", j.File, j.Job != "", j.Formula != "", j.Superseded))
		return nil
	}))
	equal(t, "jobs", got, []string{
		"timeout.cnf: id true, runs true, superseded false",
		"timeout.cnf: id true, runs false, superseded true",
		"lied-about.cnf: id false, runs true, superseded false",
		"rejected.cnf: id true, runs false, superseded false",
		"copy.cnf: id true, runs false, superseded false",
		"unsat.cnf: id true, runs true, superseded false",
		"sat.cnf: id true, runs true, superseded false",
	})
	testkit.Must(t, s.Commit([]Entry{{Out: "/srv/sat/out", Result: &results.Result{File: "timeout.cnf", Status: results.Unsat}}}))
	totals, err := s.Totals()
	testkit.Must(t, err)
	equal(t, "superseded timeouts", totals.ByStatus[results.Timeout].Superseded, 2)
}
