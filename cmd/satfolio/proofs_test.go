package main

import (
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/learner"
)

// proved checks a result that the built-in checker must have verified just now.
func (s *site) proved(name string) results.Result {
	s.Helper()
	r := s.expect(name, results.Unsat)
	if last := r.Slices[max(0, len(r.Slices)-1):]; !r.Verified || r.Verification != results.ByProof || r.ConfirmedBy != results.BuiltinChecker ||
		len(last) == 0 || last[0].Solver != "proof-checker" || r.CheckSeconds <= 0 || r.CPUSeconds <= r.CheckSeconds {
		s.Errorf("%s is not proved: %+v", name, r)
	}
	return r
}

// unproved checks an unsat result that is only a solver's word, and says why.
func (s *site) unproved(name, why string) {
	s.Helper()
	if r := s.expect(name, results.Unsat); r.Verified || r.Core != "" || !strings.Contains(strings.Join(r.Warnings, " "), why) {
		s.Errorf("%s: want a warning with %q, got %+v", name, why, r)
	}
}

func (s *site) expectNoProofsLeft() {
	s.Helper()
	if left, _ := os.ReadDir(s.path("state/proofs")); len(left) > 0 {
		s.Errorf("left over: %v", left)
	}
}

func (s *site) read(path string) string {
	s.Helper()
	text, err := os.ReadFile(s.path(path))
	testkit.Must(s, err)
	return string(text)
}

// padded has three clauses that are unsatisfiable together, written oddly and numbered sparsely, among others.
var padded = generate.Formula{Variables: 900_000, Clauses: [][]int{{5, 6}, {800_000, 70, 70}, {8, -8}, {-70}, {-5, 9}, {70, -800_000}}}

const paddedCore = "p cnf 900000 3\n800000 70 70 0\n-70 0\n70 -800000 0\n"

func TestUnsatIsProvedWithNothingInstalled(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.drop("old.cnf", generate.Pigeonhole(5))
	s.once()
	s.drop("new.cnf", generate.Pigeonhole(6))
	s.drop("false.cnf", generate.Formula{Clauses: [][]int{{}}})
	s.drop("sat.cnf", easySat)
	s.once("--check-unsat=proof")
	for _, name := range []string{"old.cnf", "new.cnf", "false.cnf"} {
		if _, err := os.Stat(s.path("out", name+".drat")); s.proved(name).Proof != "" || err == nil {
			t.Errorf("the proof of %s was kept", name)
		}
	}
	s.checkAnswer("sat.cnf", easySat, results.Sat)
	s.expectNoProofsLeft()

	s.drop("copy.cnf", generate.Pigeonhole(6))
	if done := s.once("--check-unsat=proof").events("job_finished", ""); len(done) != 1 {
		t.Errorf("proved results were worked out again: %v", done)
	}
	if r := s.expect("copy.cnf", results.Unsat); !r.Cached || r.Verification != results.ByProof {
		t.Errorf("%+v", r)
	}
	if status, _ := s.output("status"); !strings.Contains(status, "4 of 4 unsat") {
		t.Error(status)
	}
	response, err := http.Get(s.serve("--check-unsat=proof", "--listen=127.0.0.1:0").address() + "/metrics")
	testkit.Must(t, err)
	defer response.Body.Close()
	if metrics, _ := io.ReadAll(response.Body); !strings.Contains(string(metrics), "\nsatfolio_jobs_unsat_proved_total 4\n") {
		t.Errorf("%s", metrics)
	}
	// The job without a proof is no part of what the jobs with one have taught.
	if schedule, _ := s.output("schedule"); !strings.Contains(schedule, "learned from 4 jobs") {
		t.Error(schedule)
	}
}

func TestChecksAreTermsOfAFolder(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`[[folder]]
		path = "sure"
		check-unsat = "proof"
		[[folder]]
		path = "sure/kept"
		proof = true
		unsat-core = true`)
	for _, name := range []string{"a.cnf", "sure/a.cnf", "sure/kept/a.cnf"} {
		s.drop(name, padded)
	}
	s.drop("b.cnf", easyUnsat)
	s.once()
	if r := s.proved("sure/a.cnf"); r.Core != "" || r.Proof != "" || s.expect("b.cnf", results.Unsat).Verified {
		t.Errorf("%+v", r)
	}
	if r := s.proved("sure/kept/a.cnf"); r.Core != "sure/kept/a.cnf.core" || s.read("out/"+r.Core) != paddedCore || s.read("out/"+r.Proof) == "" {
		t.Errorf("%+v", r)
	}
	s.drop("sure/kept/a.cnf", easySat)
	s.once()
	if _, err := os.Stat(s.path("out/sure/kept/a.cnf.core")); err == nil {
		t.Error("the core outlived its formula")
	}
	s.expectNoProofsLeft()
}

func TestAWordWithoutAProofVerifiesNothing(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`check-unsat = "proof"` + "\n" + `solvers = ["quick", "gophersat"]` + s.solver("quick", denier))
	s.drop("easy.cnf", generate.Pigeonhole(6))
	s.drop("hard.cnf", hopeless(0))
	sought := s.once("--policy=single:quick", "--timeout=500ms").events("proof_sought", "quick")
	if r := s.proved("easy.cnf"); len(sought) != 2 || r.Solver != "gophersat" || r.Slices[0].Solver != "quick" {
		t.Errorf("%+v", r)
	}
	s.unproved("hard.cnf", "quick wrote no proof")
	if done := s.once("--timeout=500ms").events("job_finished", ""); len(done) != 0 {
		t.Errorf("tried again on the same terms: %v", done)
	}
	if done := s.once("--timeout=600ms").events("job_finished", ""); len(done) != 1 {
		t.Errorf("with more time: %v", done)
	}

	s.drop("prepared.cnf", hopeless(1))
	s.once("--solvers=symmetry+quick", "--unsat-core")
	s.unproved("prepared.cnf", "no solver in use writes a proof")

	s.drop("sat.cnf", easySat)
	p := s.once("--policy=single:quick", "--timeout=500ms")
	if s.checkAnswer("sat.cnf", easySat, results.Sat); len(p.events("solver_distrusted", "quick")) != 1 {
		t.Error("the search for a proof found a model, but the liar is still trusted")
	}
	s.expectNoProofsLeft()
}

func TestABadProofIsNoAnswer(t *testing.T) {
	t.Parallel()
	for proof, c := range map[string]struct {
		cause    string
		setAside int
	}{
		`0\n`:                           {"line 1 of the proof adds the empty clause", 1},
		``:                              {"ends before it reaches a contradiction", 0},
		`1 2`:                           {"ends in the middle", 0},
		`forged`:                        {"no whole DRAT proof", 0},
		`99 -1 0 1 2 0\n100 0 99 3 0\n`: {"looks like an LRAT proof", 0},
	} {
		s := newSite(t)
		s.configure(`check-unsat = "proof"` + "\n" + `solvers = ["forger", "gophersat"]` + s.solver("forger", `printf '`+proof+`' >"$2"; `+denier, "{proof}"))
		s.drop("a.cnf", generate.Pigeonhole(4))
		p := s.once("--policy=single:forger")
		if r := s.expect("a.cnf", results.Error); !strings.Contains(r.Error, c.cause) || len(p.events("solver_distrusted", "")) != c.setAside {
			t.Errorf("%q: %+v", proof, r)
		}
		s.once("--policy=parallel")
		s.proved("a.cnf")
		s.expectNoProofsLeft()
	}
}

func TestAStepsProofIsCheckedWithTheSolvers(t *testing.T) {
	t.Parallel()
	for proof, want := range map[string]results.Status{`1 0\n`: results.Unsat, ``: results.Error} {
		s := newSite(t)
		step := testkit.Script(t, s.path("step.sh"), `printf '`+proof+`' >"$1"; echo p cnf 2 3; echo 1 0; echo -1 2 0; echo -1 -2 0`)
		s.configure(fmt.Sprintf("unsat-core = true\nsolvers = ['unit+gophersat']\n[[step]]\nname = 'unit'\ncommand = [%q, '{proof}']", step))
		s.drop("a.cnf", generate.Formula{Variables: 3, Clauses: [][]int{{1, 3}, {1, -3}, {-1, 2}, {-1, -2}}})
		s.once()
		if s.expect("a.cnf", want); want == results.Unsat && !strings.HasPrefix(s.read("out/"+s.proved("a.cnf").Core), "p cnf 3 4\n") {
			t.Error("the core is not of the user's clauses")
		}
		s.expectNoProofsLeft()
	}
}

// simulated is refuted by trying all its inputs, and not by sweeping.
var simulated = generate.Parity(1, 18, false)

func TestBuiltinStepsProveWhatTheyCan(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure("unsat-core = true\nsolvers = ['gauss+gophersat']\n[[folder]]\npath = 'c'\nsolvers = ['circuit+gophersat']" + s.solver("mute", "echo s UNKNOWN", "{proof}"))
	s.drop("parity.cnf", generate.Parity(1, 100, false))
	s.drop("c/swept.cnf", generate.Miter(12))
	s.drop("c/simulated.cnf", simulated)
	s.drop("c/sat.cnf", generate.Factoring(251*509, 9))
	sought := s.once().events("proof_sought", "")
	s.proved("parity.cnf")
	s.proved("c/swept.cnf")
	if s.proved("c/simulated.cnf"); len(sought) != 1 || sought[0].File != "c/simulated.cnf" {
		t.Errorf("proofs were sought for %+v", sought)
	}
	s.expect("c/sat.cnf", results.Sat)
	for _, name := range []string{"in/c/swept.cnf", "in/c/simulated.cnf"} {
		_, solved := s.output("solve", name, "--solvers=circuit+gophersat", "--unsat-core=false", "--proof-file=p.drat")
		if out, checked := s.output("check", name, "p.drat"); solved != 20 || checked != 0 {
			t.Errorf("%s: exit code %d, and then %s", name, solved, out)
		}
	}

	s.drop("word.cnf", generate.Parity(2, 18, false))
	s.once("--solvers=circuit+mute,mute")
	s.unproved("word.cnf", "circuit+mute wrote no proof")
	if history := s.history(); !slices.ContainsFunc(history[len(history)-1].Runs, func(run learner.Run) bool { return run.Finished }) {
		t.Errorf("the learner is not told who answered: %+v", history[len(history)-1])
	}
	s.expectNoProofsLeft()
}

func TestBothCheckersGetTheProof(t *testing.T) {
	t.Parallel()
	for says, want := range map[string]results.Status{"s VERIFIED": results.Unsat, "s TIMEOUT": results.Unsat, "s NOT VERIFIED": results.Error} {
		s := newSite(t)
		s.drop("a.cnf", easyUnsat)
		s.once("--solvers=gophersat", "--check-unsat=proof", "--proof-checker="+testkit.Script(t, s.path("check.sh"), `[ -s "$1" ] && echo `+says)+" {proof}")
		if r := s.expect("a.cnf", want); want == results.Unsat && (len(s.proved("a.cnf").Warnings) > 0) != (says == "s TIMEOUT") {
			t.Errorf("%s: %+v", says, r)
		}
	}
}

func TestACheckerWithWordsOfItsOwnSpeaksByItsExitCode(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	s.configure(`solvers = ["gophersat"]` + "\nproof = true")
	checker := func(body string) string {
		return "--proof-checker=" + testkit.Script(t, s.path("check.sh"), body) + " {cnf} {proof}"
	}
	s.drop("a.cnf", easyUnsat)
	p := s.once(checker("echo lemma 3 fails; exit 1"))
	if r := s.expect("a.cnf", results.Error); !strings.Contains(r.Error, "lemma 3 fails") || len(p.events("solver_distrusted", "")) > 0 {
		t.Errorf("%+v", r)
	}
	if out, code := s.output("solve", "in/a.cnf", "a.drat", checker("echo lemma 3 fails; exit 1")); code != 1 || strings.Contains(out, "s UNSAT") {
		t.Errorf("exit code %d with %q", code, out)
	}
	s.drop("b.cnf", easyUnsat)
	s.once(checker("echo all lemmas hold"))
	if r := s.expect("b.cnf", results.Unsat); !r.Verified || r.Verification != results.ByProof || len(r.Warnings) > 0 {
		t.Errorf("%+v", r)
	}
	s.expectNoProofsLeft()
}

func TestAKeptProofThatIsNotDRATGetsAWarning(t *testing.T) {
	t.Parallel()
	testkit.Need(t, "cryptominisat5")
	s := newSite(t)
	s.configure(`solvers = ["frat"]` + "\nproof = true" + s.solver("frat", `exec cryptominisat5 --verb 0 "$1" "$2"`, "{proof}"))
	for name, f := range map[string]generate.Formula{"a.cnf": easyUnsat, "sparse.cnf": padded} {
		s.drop(name, f)
		s.once()
		s.unproved(name, "the kept proof is not DRAT: it looks like a FRAT proof")
	}
}

// slowProver's proof is a FIFO, so that the checker reads for as long as a test likes.
const slowProver = `rm -f "$2"; mkfifo "$2"; echo "$2" >fifo; ` + denier

// feed writes steps to the FIFO of a slowProver for as long as anyone reads them.
func (s *site) feed() {
	testkit.Eventually(s.T, "the proof is there", func() bool { _, err := os.Stat(s.path("fifo")); return err == nil && s.read("fifo") != "" })
	feeder := exec.Command("sh", "-c", `exec yes '1 2 3 4 5 6 7 8 9 10 11 12 0' >"$0"`, strings.TrimSpace(s.read("fifo")))
	testkit.Must(s, feeder.Start())
	s.Cleanup(func() { _, _ = feeder.Process.Kill(), feeder.Wait() })
}

func TestTheCheckerIsARunLikeAnyOther(t *testing.T) {
	t.Parallel()
	isChecker := func(p testkit.Process) bool { return strings.Contains(p.Command, "proof-checker") }
	for _, limit := range []string{"0", "100MiB"} {
		s := newSite(t)
		s.configure(`check-unsat = "proof"` + "\ncores = 1\n" + `solvers = ["gophersat"]` + "\n[[folder]]\npath = 'slow'\nsolvers = ['slow']" + s.solver("slow", slowProver, "{proof}"))
		p := s.serve("--run-memory=" + limit)
		s.drop("slow/a.cnf", generate.Pigeonhole(4))
		if s.feed(); limit != "0" {
			s.await("slow/a.cnf", results.Unsat)
			s.unproved("slow/a.cnf", "more than the 100 MiB")
			continue
		}
		testkit.Eventually(t, "the checker runs", func() bool { return slices.ContainsFunc(s.children(), isChecker) })
		s.drop("b.cnf", easySat)
		s.await("b.cnf", results.Sat) // on the checker's core
		testkit.Must(t, os.Remove(s.path("in/slow/a.cnf")))
		s.await("slow/a.cnf", results.Cancelled)
		testkit.Eventually(t, "the checker is gone", func() bool { return !slices.ContainsFunc(s.children(), isChecker) })
		p.stop()
		s.expectNoProofsLeft()
	}
}

func TestAProofEndsAtItsLimit(t *testing.T) {
	t.Parallel()
	const smallDisk = `mkdir -p state/proofs && mount -t tmpfs -o size=64m none state/proofs && exec "$@"`
	for cause, flag := range map[string]string{"passed the limit of 1024 KiB (--max-proof)": "--max-proof=1MiB", "would fill the disk": "--max-proof=0"} {
		s := newSite(t)
		if flag == "--max-proof=0" {
			s.wrapper = []string{"unshare", "-Urm", "sh", "-c", smallDisk, "sh"}
			if exec.Command("unshare", "-Urm", "mount", "-t", "tmpfs", "none", s.folder).Run() != nil {
				t.Log("no small disk can be mounted here")
				continue
			}
		}
		s.configure(`check-unsat = "proof"` + "\n[[folder]]\npath = 'big'\nsolvers = ['endless']" + s.solver("endless", `while :; do echo "$3" "$3" "$3"; done >"$2"`, "{proof}", strings.Repeat("1 2 0 ", 500)))
		s.drop("big/a.cnf", easyUnsat)
		s.drop("b.cnf", generate.Pigeonhole(7))
		s.once(flag)
		if r := s.expect("big/a.cnf", results.Error); !strings.Contains(r.Error, cause) || len(r.Slices) != 1 {
			t.Errorf("%+v", r)
		}
		s.proved("b.cnf")
		s.expectNoProofsLeft()
	}
}

func TestSolveWritesACore(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	testkit.Write(t, s.path("a.cnf"), padded.DIMACS())
	testkit.Write(t, s.path("sat.cnf"), easySat.DIMACS())
	for range 2 { // the second time, the answer is known
		if out, code := s.output("solve", "a.cnf", "--core", "-"); code != 20 || out != paddedCore+"s UNSATISFIABLE\n" {
			t.Errorf("exit code %d with %q", code, out)
		}
	}
	if _, code := s.output("a.cnf", "--unsat-core"); code != 20 || s.read("a.cnf.core") != paddedCore {
		t.Errorf("exit code %d", code)
	}
	if _, code := s.output("sat.cnf", "--core", "a.cnf.core"); code != 10 || s.read("a.cnf.core") != paddedCore {
		t.Errorf("exit code %d", code)
	}
	s.configure(`solvers = ["quick"]` + s.solver("quick", denier))
	if out, code := s.output("a.cnf", "--core", "-"); code != 20 || !strings.HasPrefix(out, "c unproved: ") {
		t.Errorf("exit code %d with %q", code, out)
	}
	s.fails("the core would overwrite it", "a.cnf", "--core", "./a.cnf")
	s.fails("would both go to", "a.cnf", "x", "--core", "./x")
	s.fails("write --cores 2", "a.cnf", "--core", "2")
	s.expectNoProofsLeft()
}
