package main

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func (s *site) content(parts ...string) string {
	text, _ := os.ReadFile(s.path(parts...))
	return string(text)
}

func TestOfTwoResultsThatNeedOnePathTheLaterWaits(t *testing.T) {
	t.Parallel()
	for _, names := range [][2]string{{"a.cnf", "a.cnf.json/b.cnf"}, {"a.cnf.json/b.cnf", "a.cnf"}, {"a.cnf", "a.cnf.sol/x/b.cnf"}, {"a.cnf.sol/x/b.cnf", "a.cnf"}} {
		t.Run(names[0]+" then "+names[1], func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			p := s.serve()
			s.drop(names[0], easySat)
			s.await(names[0], results.Sat)
			s.drop(names[1], easyUnsat)
			p.awaitEvent("result_blocked", `"file":"`+names[1]+`"`)
			s.drop("other.cnf", easySat)
			s.await("other.cnf", results.Sat)
			s.checkAnswer(names[0], easySat, results.Sat)

			testkit.Must(t, os.Remove(s.path("in", names[0])))
			top, _, _ := strings.Cut(names[0], "/")
			for _, suffix := range []string{"", ".json", ".sol"} {
				testkit.Must(t, os.RemoveAll(s.path("out", top+suffix)))
			}
			s.await(names[1], results.Unsat)
		})
	}
}

func TestEveryFileHasAResultOrALogLine(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	var names []string
	for i := range 30 {
		names = append(names, fmt.Sprint(i, ".cnf"), fmt.Sprint(i, ".cnf", []string{".json", ".sol", ".drat"}[i%3], "/b.cnf"))
	}
	for _, name := range names {
		s.drop(name, easySat)
	}
	for range 2 {
		p := s.start("run", "--once")
		if _ = p.Wait(); p.ProcessState.ExitCode() != 1 || len(p.events("result_blocked", "")) != 20 || len(p.events("trouble", "")) > 0 {
			t.Errorf("exit code %d, %d blocked", p.ProcessState.ExitCode(), len(p.events("result_blocked", "")))
		}
		for _, name := range names {
			if len(p.events("result_blocked", `"file":"`+name+`"`)) == 0 {
				s.checkAnswer(name, easySat, results.Sat)
			}
		}
	}
}

func TestResultsAmongTheInputsSpareTheUsersFiles(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	const own = `{"status": "mine"}`
	owned := []string{"a.cnf.json", "b.cnf.sol", "c.cnf.drat"}
	for _, name := range owned {
		testkit.Write(t, s.path("in", name), []byte(own))
	}
	testkit.Must(t, os.Mkdir(s.path("in/d.cnf.json"), 0o777))
	for _, f := range []generate.Formula{easySat, easyUnsat} {
		for _, name := range []string{"a.cnf", "b.cnf", "c.cnf", "d.cnf"} {
			s.drop(name, f)
		}
		p := s.start("run", "--once", "--out=in")
		_ = p.Wait()
		if done := p.events("job_finished", ""); len(done) != 1 || done[0].File != "c.cnf" || len(p.events("result_blocked", "")) != 3 {
			t.Errorf("finished %+v", done)
		}
	}
	for _, name := range owned {
		if s.content("in", name) != own {
			t.Errorf("%s was not spared", name)
		}
	}
	if info, err := os.Stat(s.path("in/d.cnf.json")); err != nil || !info.IsDir() || s.content("in/c.cnf.sol") != "s UNSATISFIABLE\n" {
		t.Errorf("the empty folder: %v; the solution: %q", err, s.content("in/c.cnf.sol"))
	}
}

func TestNamesThatAreNoUTF8StayApart(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("[[folder]]\npath = 'x'\nsolvers = ['walk']")
	spelled := map[string]string{"x/\xff.cnf": `./x/\xff.cnf`, "x/\xfe.cnf": `./x/\xfe.cnf`, `x/\xff.cnf`: `x/\xff.cnf`, "x/\uFFFD.cnf": "x/\uFFFD.cnf"}
	for name := range spelled {
		s.drop(name, easySat)
	}
	logged := map[string]bool{}
	for _, e := range s.once().events("job_finished", "") {
		logged[e.File] = true
	}
	for name, want := range spelled {
		if r, _ := s.peek(name); r.File != want || !logged[want] || r.Solver != "walk" {
			t.Errorf("%q: %+v, and the log has %v", name, r, logged)
		}
	}
	if len(s.once().events("job_finished", "")) > 0 {
		t.Error("they were done again")
	}
}
