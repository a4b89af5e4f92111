package main

import (
	"bytes"
	"database/sql"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"

	"satfolio/internal/state"
	"satfolio/internal/testkit"
)

const storePage = 4096

// usedStore leaves a store with history, answers and a liar that is set aside, and returns its bytes.
func (s *site) usedStore() []byte {
	s.configure(`solvers = ["liar", "gophersat"]` + s.solver("liar", falseModel))
	s.drop("sat.cnf", easySat)
	s.solves(1, "in/sat.cnf", "--solvers=liar")
	s.once("--policy=og")
	testkit.Write(s, s.path("unsat.cnf"), easyUnsat.DIMACS())
	content, err := os.ReadFile(s.path("state", state.FileName))
	testkit.Must(s, err)
	return content
}

func (s *site) replaceStore(content []byte) string {
	testkit.Must(s, os.RemoveAll(s.path("state")))
	testkit.Must(s, os.Mkdir(s.path("state"), 0o777))
	return testkit.Write(s, s.path("state", state.FileName), content)
}

func (s *site) sql(statement string) *sql.DB {
	db, err := sql.Open("sqlite", s.path("state", state.FileName))
	testkit.Must(s, err)
	db.SetMaxOpenConns(1)
	_, err = db.Exec(statement)
	testkit.Must(s, err)
	return db
}

func TestSolveAnswersBesideABadStoreAndLeavesItAlone(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	good := s.usedStore()
	edited := func(statement string) []byte {
		path := s.replaceStore(good)
		s.sql(statement).Close()
		content, _ := os.ReadFile(path)
		return content
	}
	for name, c := range map[string]struct {
		content   []byte
		knowsLiar bool
	}{
		"text":            {[]byte("no store"), false},
		"cut off":         {good[:len(good)/2], false},
		"newer":           {edited(`PRAGMA user_version = 99`), true},
		"history":         {edited(`UPDATE history SET observation = '{'; DELETE FROM policies`), true},
		"policy":          {edited(`UPDATE policies SET state = 'x'`), true},
		"look-up":         {edited(`DROP TABLE answers`), true},
		"write":           {edited(`DROP TABLE solver_totals`), true},
		"list of solvers": {edited(`DROP TABLE distrusted`), false},
	} {
		path := s.replaceStore(c.content)
		p := s.start("solve", "unsat.cnf", "--policy=og", "--check-unsat=proof")
		_ = p.Wait()
		after, _ := os.ReadFile(path)
		if p.ProcessState.ExitCode() != 20 || len(p.events("state_unavailable", "")) != 1 || !bytes.Equal(after, c.content) || len(p.events("solver_set_aside", "")) > 0 != c.knowsLiar {
			t.Fatalf("%s: exit code %d", name, p.ProcessState.ExitCode())
		}
	}
}

func TestSolveAnswersWhicheverPageIsDamaged(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	good, random := s.usedStore(), rand.New(rand.NewPCG(1, 9))
	for page := range len(good) / storePage {
		spoiled := slices.Clone(good)
		for range 6 { // a page's header is at its start, and its rows are at its end
			spoiled[page*storePage+(storePage-300+random.IntN(320))%storePage] = byte(random.Uint32())
		}
		s.replaceStore(spoiled)
		s.solves(10, "in/sat.cnf", "--cache="+[]string{"true", "false"}[page%2])
	}
}

func TestSolveAnswersWhileTheStoreIsLocked(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.usedStore()
	defer s.sql(`PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE`).Close()
	p := s.start("solve", "unsat.cnf", "--deadline=4s")
	if _ = p.Wait(); p.ProcessState.ExitCode() != 20 || len(p.events("state_unavailable", "locked")) != 1 {
		t.Errorf("exit code %d", p.ProcessState.ExitCode())
	}
}

func TestAnInterruptKeepsAKnownUnsat(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	const stall = `touch "$TEST_SITE/waiting"; sleep 600`
	s.env = append(s.env, "SATFOLIO_PROOF_CHECKER="+testkit.Script(t, s.path("check.sh"), stall)+" {cnf} {proof}")
	s.configure("policy = 'single:quick'\nsolvers = []" + s.solver("quick", `echo 0 >"$2"; `+denier, "{proof}") + s.solver("slow", stall, "{proof}"))
	testkit.Write(t, s.path("a.cnf"), easyUnsat.DIMACS())
	for _, flags := range []string{
		"--solvers=symmetry+gophersat,slow --policy=single:symmetry+gophersat --check-unsat=proof",
		"--solvers=quick,slow --check-unsat=second",
		"--solvers=quick --proof-file=kept",
	} {
		_ = os.Remove(s.path("waiting"))
		p := s.start(append([]string{"solve", "a.cnf", "--cores=1"}, strings.Fields(flags)...)...)
		s.awaitFile("waiting")
		p.signal(syscall.SIGINT)
		if _ = p.Wait(); p.ProcessState.ExitCode() != 20 || len(p.events("job_finished", `"verified":false`)) != 1 {
			t.Fatalf("%s: exit code %d", flags, p.ProcessState.ExitCode())
		}
	}
	if proof, _ := os.ReadFile(s.path("kept")); string(proof) != "0\n" {
		t.Errorf("the proof is %q", proof)
	}
}
