package solvers

import (
	"path/filepath"
	"testing"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func checker(t *testing.T, command ...string) *Solver {
	t.Helper()
	s, err := FindChecker(append(command, "{cnf}", "{proof}"))
	testkit.Must(t, err)
	return s
}

func TestACheckerAcceptsRefusesOrIsUndecided(t *testing.T) {
	testkit.Slow(t)
	for want, bodies := range map[Status][]string{
		Unsatisfiable: {
			`exit 0`,
			`echo`,
			`echo proof OK`,
			`echo checking; echo success, memory usage: 1 MB >&2`,
			`printf 'c 50%%\rs VERIFIED\r\nc time 1\n'`,
			`printf 'c trivial UNSAT\ns VERIFIED\n'; exit 1`,
			`printf '\033[32ms \033[1mVERIFIED\033[0m'`,
			`printf 'c no newline'; echo s VERIFIED UNSAT >&2`,
			`echo s VERIFIED; echo s VERIFIED; exit 20`,
		},
		Unproved: {
			`exit 1`,
			`echo proof is WRONG; exit 1`,
			`echo certificate rejected >&2; exit 125`,
			`echo usage: prints s VERIFIED or s NOT VERIFIED >&2; exit 1`,
		},
		Wrong: {
			`echo s NOT VERIFIED`,
			`printf 'c 50%%\r\033[31ms NOT VERIFIED\033[0m\n' >&2; exit 1`,
		},
		Failed: {
			`exit 127`,
			`echo proof OK; kill -SEGV $$`,
			`echo 'Usage: check [INPUT] [PROOF]'; echo see the manual`,
			`echo proof OK; echo c >&2`,
			`printf '\rc parsing\nno memory left'; exit 1`,
			`echo s TIMEOUT`,
			`echo c out of memory`,
			`echo c s VERIFIED`,
			`echo s UNSATISFIABLE; exit 20`,
			`echo s VERIFIED SAT`,
			`echo s UNVERIFIED`,
			`echo s NOT FINISHED; exit 1`,
			`echo s VERIFIED; echo s NOT VERIFIED >&2`,
			`echo s TIMEOUT; echo s NOT VERIFIED; exit 1`,
			`echo s VERIFIED; echo s TIMEOUT`,
			`echo s VERIFIED; kill -SEGV $$`,
			`echo s VERIFIED; echo panic >&2; exit 2`,
			`echo s NOT VERIFIED; exit 139`,
		},
	} {
		for _, body := range bodies {
			o := finish(t, checker(t, "sh", "-c", body), generate.Pigeonhole(2), RunOptions{Proof: "unread"})
			if o.Status != want || (o.Err == nil) != (want == Unsatisfiable) {
				t.Errorf("%s: status %d, want %d: %v", body, o.Status, want, o.Err)
			}
		}
	}
}

func TestGophersatFailsIfItsProofCannotBeWritten(t *testing.T) {
	s := find(t, "gophersat")
	if o := finish(t, s, generate.Pigeonhole(4), RunOptions{Proof: "/dev/full"}); o.Status != Failed {
		t.Errorf("status %d for a proof that could not be written", o.Status)
	}
}

func TestRealProofsBeforeDratTrim(t *testing.T) {
	testkit.Slow(t)
	testkit.Optional(t, "kissat", "drat-trim")
	proof := filepath.Join(t.TempDir(), "proof")
	for name, f := range map[string]generate.Formula{
		"no variables": {Clauses: [][]int{{}}},
		"empty clause": {Variables: 2, Clauses: [][]int{{1, 2}, {}}},
		"propagation":  {Variables: 2, Clauses: [][]int{{1}, {-1, 2}, {-2}}},
		"search":       generate.Pigeonhole(5),
	} {
		for _, s := range []*Solver{find(t, "kissat"), checker(t, "drat-trim")} {
			if o := finish(t, s, f, RunOptions{Default: true, Proof: proof}); o.Status != Unsatisfiable {
				t.Errorf("%s, %s: status %d, %v", name, s.Name, o.Status, o.Err)
			}
		}
	}
	testkit.Write(t, proof, []byte("0\n"))
	if o := finish(t, checker(t, "drat-trim"), generate.Pigeonhole(5), RunOptions{Proof: proof}); o.Status != Wrong {
		t.Errorf("a forged proof: status %d, %v", o.Status, o.Err)
	}
	if o := finish(t, checker(t, "drat-trim"), generate.Pigeonhole(5), RunOptions{Proof: proof + ".absent"}); o.Status != Failed {
		t.Errorf("no proof: status %d, %v", o.Status, o.Err)
	}
	if o := finish(t, checker(t, "drat-trim", "-h"), generate.Pigeonhole(5), RunOptions{Proof: proof}); o.Status != Failed {
		t.Errorf("its help: status %d, %v", o.Status, o.Err)
	}
}
