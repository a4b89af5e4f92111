package state

import (
	"bytes"
	"errors"
	"os"
	"reflect"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/learner"
)

func open(t *testing.T, folder string) *Store {
	t.Helper()
	s, err := Open(folder)
	testkit.Must(t, err)
	t.Cleanup(s.Close)
	return s
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func TestFilesThatAreNotOursAreLeftUntouched(t *testing.T) {
	for want, statement := range map[string]string{"is newer than": `PRAGMA user_version = 99`, "another program's": `PRAGMA application_id = 1`, "is damaged": ""} {
		folder := t.TempDir()
		s := open(t, folder)
		_, err := s.writer.Exec(statement)
		testkit.Must(t, err)
		if s.Close(); statement == "" {
			testkit.Write(t, s.Path(), []byte("text"))
		}
		before, _ := os.ReadFile(s.Path())
		_, err = Open(folder)
		after, _ := os.ReadFile(s.Path())
		if refused := (*RefusedError)(nil); !errors.As(err, &refused) || !strings.Contains(err.Error(), want) || !bytes.Equal(before, after) {
			t.Errorf("%s: %v", want, err)
		}
	}
}

func TestPruneKeepsTheLatestAndTheTotals(t *testing.T) {
	s := open(t, t.TempDir())
	for _, name := range []string{"a", "b", "c"} {
		testkit.Must(t, s.Commit([]Entry{{Result: &results.Result{File: name, Status: results.Unsat}, Digest: name, Observation: &learner.Observation{ID: name}}}))
	}
	testkit.Must(t, s.Prune(2))
	var left []string
	testkit.Must(t, s.Jobs(Filter{}, 9, func(j Job) error { left = append(left, j.File); return nil }))
	_, err := s.Observations(0, 9, func(o learner.Observation) { left = append(left, o.ID) })
	testkit.Must(t, err)
	equal(t, "jobs, then observations", left, []string{"c", "b", "b", "c"})
	oldest, _ := s.Answer("a")
	equal(t, "the oldest answer", oldest, nil)
	totals, _ := s.Totals()
	equal(t, "all jobs ever", totals.ByStatus[results.Unsat].Jobs, 3)
}

func TestDistrustWithdrawsWhatRestsOnASolversWord(t *testing.T) {
	s := open(t, t.TempDir())
	for digest, r := range map[string]*results.Result{
		"word":      {Status: results.Unsat, Solver: "liar"},
		"model":     {Status: results.Sat, Solver: "liar", Verification: results.ByModel},
		"confirmed": {Status: results.Unsat, Solver: "other", Verification: results.BySecond, ConfirmedBy: "liar"},
	} {
		testkit.Must(t, s.Commit([]Entry{{Result: r, Digest: digest, Version: "1"}}))
	}
	testkit.Must(t, s.Distrust(Distrust{Solver: "liar", Version: "1"}))
	for digest, want := range map[string][2]bool{"word": {false, false}, "model": {true, true}, "confirmed": {true, false}} {
		a, err := s.Answer(digest)
		testkit.Must(t, err)
		equal(t, digest+" is trusted, verified", [2]bool{a.Trusted, a.Verified}, want)
	}
	testkit.Must(t, s.Trust([]Distrust{{Solver: "liar", Version: "1"}}))
	word, _ := s.Answer("word")
	equal(t, "its word, once it is trusted again", word, nil)
}

func TestACrashCountsAgainstTheJobsInProgress(t *testing.T) {
	for name, c := range map[string]struct {
		work    func(*Lock)
		strikes int
	}{
		"alone":                {func(*Lock) {}, loneStrikes},
		"beside another":       {func(l *Lock) { l.Enter(8) }, 1},
		"after one finished":   {func(l *Lock) { l.Acquit(8) }, 1},
		"no longer at work":    {func(l *Lock) { l.Leave(7) }, 0},
		"after an orderly end": {(*Lock).Close, 0},
	} {
		s := open(t, t.TempDir())
		crashed, err := s.Lock()
		testkit.Must(t, err)
		crashed.Enter(7)
		c.work(crashed)
		crashed.file.Close()
		next, err := s.Lock()
		testkit.Must(t, err)
		equal(t, name, next.Strikes(7), c.strikes)
		next.Close()
	}
}
