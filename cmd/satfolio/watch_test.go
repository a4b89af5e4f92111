package main

import (
	"bytes"
	"os"
	"strings"
	"testing"
	"time"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
)

func TestFilesAreFoundByEventsAlone(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.drop("old/there.cnf", easySat)
	p := s.serve("--rescan=1h")
	for _, name := range []string{"a/b/c/new.DIMACS", "-x $(y) \"q\"\n.cnf", ".hidden.cnf", "x.cnf.part", ".sync/y.cnf", "notes.txt", "notes.txt"} {
		s.drop(name, easyUnsat)
	}
	s.await("a/b/c/new.DIMACS", results.Unsat)
	s.await("-x $(y) \"q\"\n.cnf", results.Unsat)
	s.await("old/there.cnf", results.Sat)

	testkit.Must(t, os.Rename(s.path("in/a"), s.path("in/moved")))
	s.await("moved/b/c/new.DIMACS", results.Unsat)
	s.drop("moved/b/later.cnf", easySat)
	s.await("moved/b/later.cnf", results.Sat)
	testkit.Must(t, os.RemoveAll(s.path("in/old")))
	s.drop("old/again.cnf", easySat)
	s.await("old/again.cnf", results.Sat)
	p.stop()
	if skipped := p.events("file_skipped", ""); len(skipped) != 1 || skipped[0].File != "notes.txt" || s.has(".hidden.cnf") || s.has(".sync/y.cnf") {
		t.Errorf("skipped %+v", skipped)
	}
}

func TestHalfWrittenFilesAreNotAnswered(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	p := s.serve("--settle=1h", "--relaxed")
	whole := easyUnsat.DIMACS()
	half := bytes.LastIndex(whole[:len(whole)/2], []byte("\n")) + 1

	// This half would pass for a whole formula; only the open descriptor gives it away.
	held, err := os.Create(s.path("in/held.cnf"))
	testkit.Must(t, err)
	_, err = held.WriteString("p cnf 1 1\n1 0\n")
	testkit.Must(t, err)
	// This writer closes the file between its parts.
	testkit.Write(t, s.path("in/appended.cnf"), whole[:half])
	p.awaitEvent("file_waiting", "held.cnf")
	p.awaitEvent("file_waiting", "appended.cnf")
	time.Sleep(time.Second)
	if s.has("held.cnf") || s.has("appended.cnf") {
		t.Fatal("half a file was answered")
	}

	_, err = held.WriteAt(whole, 0)
	testkit.Must(t, err)
	testkit.Must(t, held.Close())
	rest, err := os.OpenFile(s.path("in/appended.cnf"), os.O_APPEND|os.O_WRONLY, 0)
	testkit.Must(t, err)
	_, err = rest.Write(whole[half:])
	testkit.Must(t, err)
	testkit.Must(t, rest.Close())
	s.await("held.cnf", results.Unsat)
	s.await("appended.cnf", results.Unsat)
	if p.stop(); len(p.events("job_finished", "")) != 2 {
		t.Error("want one result a file")
	}
}

func TestChangedFileIsANewJob(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	p := s.serve("--settle=100ms")
	testkit.Write(t, s.path("in/a.cnf"), []byte("p cnf 1 2\n1 0\n"))
	s.await("a.cnf", results.Rejected)
	s.drop("a.cnf", hopeless(0))
	p.awaitEvent("job_started", "a.cnf")
	s.drop("a.cnf", easySat)
	s.await("a.cnf", results.Sat)
	testkit.Write(t, s.path("in/a.cnf"), []byte("nonsense\n"))
	if r := s.await("a.cnf", results.Rejected); !strings.Contains(r.Error, "a.cnf: line 1") {
		t.Error(r.Error)
	}
	if _, err := os.Stat(s.path("out/a.cnf.sol")); err == nil {
		t.Error("the old answer is still there")
	}
}

func TestAnsweredInputsCanBeMovedOrDeleted(t *testing.T) {
	t.Parallel()
	for _, action := range []string{"move", "delete"} {
		s := newSite(t)
		s.drop("x/a.cnf", easySat)
		s.drop("hard.cnf", hopeless(0))
		p := s.serve("--answered", action, "--timeout=1s")
		s.await("hard.cnf", results.Timeout)
		p.stop()
		s.checkAnswer("x/a.cnf", easySat, results.Sat)
		for path, want := range map[string]bool{"in/x/a.cnf": false, "in/hard.cnf": true, "answered/x/a.cnf": action == "move"} {
			if _, err := os.Stat(s.path(path)); (err == nil) != want {
				t.Errorf("%s: %s: %v", action, path, err)
			}
		}
	}
}
