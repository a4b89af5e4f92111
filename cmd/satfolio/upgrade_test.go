package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// plantReleased leaves a result and its record as the first release wrote them.
// The stamp is not the file's, so only the hash tells that the content is the same.
func (s *site) plantReleased(name string, f generate.Formula, status results.Status, terms, warning string) {
	s.drop(name, f)
	testkit.Must(s, os.MkdirAll(s.path("out"), 0o777))
	out, err := filepath.EvalSymlinks(s.path("out"))
	testkit.Must(s, err)
	hash := fmt.Sprintf("%x", sha256.Sum256(f.DIMACS()))
	testkit.Write(s, s.path("out", name+".json"), results.Marshal(results.Result{File: name, SHA256: hash, Status: status, Warnings: []string{warning}}))
	testkit.Write(s, s.path("out", name+".sol"), []byte("old"))
	db, err := state.Open(s.path("state"))
	testkit.Must(s, err)
	defer db.Close()
	testkit.Must(s, db.Commit([]state.Entry{{File: &state.File{Out: out, Name: name, Stamp: 2, SHA256: hash, Status: status, Terms: terms}}}))
}

func TestDoubtfulResultsOfTheFirstReleaseAreWorkedOutOnce(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	warnings := []string{
		"a lone 0 after the last clause was read as the end of the file",
		"text after the % that ends the formula was ignored",
		"line 1: the header declares 3 clauses but the file has 2",
		`there is no "p cnf" header`,
		"line 3: the last clause has no closing 0",
	}
	for i, warning := range warnings {
		s.plantReleased(fmt.Sprint(i, ".cnf"), easyUnsat, results.Sat, "{}", warning)
	}
	s.plantReleased("rejected.cnf", easySat, results.Rejected, `{"limits":[17179869184,268435455,2000000000,0]}`, "")
	s.plantReleased("sound.cnf", easySat, results.Sat, "{}", "line 1: the header declares 1 variables but the file uses 2")
	s.plantReleased("0-hard.cnf", hopeless(0), results.Sat, "{}", warnings[0])
	sound := s.content("out/sound.cnf.json")

	// The kill comes with one file in progress and all others still to do.
	p := s.serve("--max-active=1")
	p.awaitEvent("job_started", "0-hard.cnf")
	p.kill()
	s.once("--timeout=300ms")
	for i := range warnings {
		s.checkAnswer(fmt.Sprint(i, ".cnf"), easyUnsat, results.Unsat)
	}
	s.checkAnswer("rejected.cnf", easySat, results.Sat)
	s.expect("0-hard.cnf", results.Timeout)
	if s.content("out/0-hard.cnf.sol") != "" || s.content("out/sound.cnf.json") != sound || s.content("out/sound.cnf.sol") != "old" {
		t.Error("a wrong solution stayed, or a sound result was touched")
	}

	testkit.Write(t, s.path("in/repaired.cnf"), []byte("1 2 0\n"))
	for _, want := range []int{1, 0} {
		if done := s.once("--timeout=300ms", "--settle=0").events("job_finished", ""); len(done) != want {
			t.Errorf("finished %+v, want %d", done, want)
		}
	}
}
