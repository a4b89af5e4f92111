package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
)

func TestCopiesAreSolvedOnce(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for i := range 300 {
		s.drop(fmt.Sprint(i, ".cnf"), easyUnsat)
	}
	p := s.once()
	if started, cached := len(p.events("job_started", "")), len(p.events("job_finished", `"cached":true`)); started != 1 || cached != 299 {
		t.Errorf("%d started, %d from the store", started, cached)
	}
}

func TestWaitingCopiesLeaveRoomForOthers(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.drop("first.cnf", hopeless(0))
	p := s.serve("--timeout=600s")
	p.awaitEvent("job_started", "first.cnf")
	for i := range 200 {
		s.drop(fmt.Sprint("copy", i, ".cnf"), hopeless(0))
	}
	s.drop("easy.cnf", easySat)
	s.await("easy.cnf", results.Sat)
	testkit.Must(t, os.Remove(s.path("in/copy7.cnf")))
	s.await("copy7.cnf", results.Cancelled)
	// One copy takes the place of the file that they waited for.
	testkit.Must(t, os.Remove(s.path("in/first.cnf")))
	p.awaitEvent("job_started", "copy")
	s.drop("later.cnf", easyUnsat)
	s.await("later.cnf", results.Unsat)
	if p.stop(); len(p.events("job_started", "copy")) != 1 {
		t.Errorf("%d copies started", len(p.events("job_started", "copy")))
	}
}

func TestCopiesThatTimeOutRunSideBySide(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	for i := range 4 {
		s.drop(fmt.Sprint(i, ".cnf"), hopeless(0))
	}
	p, open, most := s.once("--timeout=400ms"), 0, 0
	for line := range strings.Lines(p.log()) {
		open += strings.Count(line, `"job_started"`) - strings.Count(line, `"job_finished"`)
		most = max(most, open)
	}
	if timeouts := len(p.events("job_finished", `"status":"timeout"`)); timeouts != 4 || most < 2 {
		t.Errorf("%d timeouts, at most %d jobs at once", timeouts, most)
	}
}
