package solvers

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func TestEachRunHasARealFileOfItsOwn(t *testing.T) {
	s := script(t, `cd / && [ "$(realpath -e "$1")" -ef "$1" ] && [ ! -L "$1" ] && cmp - "$1" && grep -q '^1 0' "$1" || exit 1
chmod u+w "$1" && echo spoilt >"$1" && echo scratch >"$1.out" && printf 's SATISFIABLE\nv 1 0\n'`, "{cnf}", "{proof}")
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	launcher, formula := NewLauncher(), testkit.Formula(t, []byte("p cnf 1 1\n1 0\n"))
	defer launcher.Close()
	for run := range 3 {
		p, err := launcher.Start(s, formula, RunOptions{})
		testkit.Must(t, err)
		if o := p.Advance(t.Context(), time.Minute); o.Status != Satisfiable {
			t.Errorf("run %d: %v", run, o.Err)
		}
		if left, _ := filepath.Glob(temporary + "/*/*"); len(left) > 0 {
			t.Errorf("run %d left %v", run, left)
		}
		if run == 1 { // as a cleaner of /tmp would
			folder, err := launcher.supervisor.TempFolder()
			testkit.Must(t, err)
			testkit.Must(t, os.Remove(folder))
		}
	}
}

func TestOwnSolverRunsWithoutATemporaryFolder(t *testing.T) {
	s := script(t, `grep -q '^p cnf' "$1" && echo s UNSATISFIABLE`, "{cnf}")
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "absent"))
	if o := finish(t, s, generate.Pigeonhole(2), RunOptions{}); o.Status != Unsatisfiable {
		t.Error(o.Err)
	}
}

func TestRealKissatWritesProofs(t *testing.T) {
	testkit.Slow(t)
	testkit.Optional(t, "kissat")
	for name, s := range map[string]*Solver{
		"preset":  find(t, "kissat"),
		"own":     find(t, "own", Custom{Name: "own", Command: []string{"kissat", "{cnf}", "{proof}"}}),
		"wrapper": script(t, `cd / && kissat "$@"`, "--seed={seed}", "{cnf}", "{proof}"),
	} {
		checkAnswers(t, s)
		for _, options := range []RunOptions{{Default: true}, {Seed: MaxSeed}} {
			options.Proof = filepath.Join(t.TempDir(), "proof")
			o := finish(t, s, generate.Pigeonhole(5), options)
			if proof, _ := os.ReadFile(options.Proof); o.Status != Unsatisfiable || len(proof) < 100 {
				t.Errorf("%s with %+v: status %d, %d bytes of proof, %v", name, options, o.Status, len(proof), o.Err)
			}
		}
	}
}
