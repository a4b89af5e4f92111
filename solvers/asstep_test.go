package solvers

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/rewritten"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

func scriptedStep(t *testing.T, body string) *Solver {
	t.Helper()
	return recipe{name: "fake", program: testkit.Script(t, filepath.Join(t.TempDir(), "step"), body), custom: true, role: asStep}.locate().Solver
}

func TestEveryInstalledStepKeepsItsPromise(t *testing.T) {
	testkit.Slow(t)
	for _, r := range stepPresets {
		t.Run(r.name, func(t *testing.T) {
			seeds := uint64(60) // the built-in steps have thousands more in their own packages
			if r.program != "" {
				testkit.Optional(t, r.program)
				seeds = 400
			}
			step, launcher, changed := r.locate().Solver, NewLauncher(), 0
			defer launcher.Close()
			for seed := range seeds {
				f := generate.SmallStructured(seed)
				if testkit.CheckStep(t, func(c *cnf.Clauses) bool { return rewrite(t, launcher, step, c) }, f) {
					changed++
				}
			}
			if changed < int(seeds)/20 {
				t.Errorf("only %d formulas were changed", changed)
			}
		})
	}
}

// rewrite runs a step as a job does, and reports whether that brought new clauses.
func rewrite(t *testing.T, launcher *Launcher, step *Solver, clauses *cnf.Clauses) (changed bool) {
	t.Helper()
	var text bytes.Buffer
	testkit.Must(t, clauses.Write(&text))
	formula := testkit.Formula(t, text.Bytes())
	defer formula.Close()
	p, err := launcher.Start(step, formula, RunOptions{Default: true})
	testkit.Must(t, err)
	defer p.Close()
	o := p.Advance(t.Context(), time.Minute)
	// BreakID refuses the empty clause, which breaks no promise.
	if o.Status != Prepared && (step.Name != "breakid" || !strings.Contains(text.String(), "\n0\n")) {
		t.Errorf("status %d, %v, on %q", o.Status, o.Err, &text)
	}
	if o.Formula == nil {
		return false
	}
	defer o.Formula.Close()
	change, err := rewritten.New(formula, o.Formula).Change()
	testkit.Must(t, err)
	clean, err := o.Formula.Open()
	testkit.Must(t, err)
	defer clean.Close()
	written, err := cnf.ReadClauses(clean)
	testkit.Must(t, err)
	written.Variables = max(written.Variables, clauses.Variables)
	*clauses = *written
	return change > 0
}

func TestAStepWhoseOutputNeedsRepairHasFailed(t *testing.T) {
	for output, cause := range map[string]string{
		`p cnf 2 1\n1 0\n2 0\n`:      "declares 1 clauses",
		`p cnf 2 3\n1 0\n2 0\n`:      "declares 3 clauses",
		`p cnf 1 1\n2 0\n`:           "declares 1 variables",
		`p cnf 2 1\n1 0\n0\n`:        "lone 0",
		`p cnf 2 1\n1 2\n`:           "no closing 0",
		`1 0\n`:                      "",
		`c x\np cnf 9 1\n1 1\n2 0\n`: "",
	} {
		o := finish(t, scriptedStep(t, "printf '"+output+"'"), generate.Trivial(0), RunOptions{})
		if o.Formula != nil {
			o.Formula.Close()
		}
		if (o.Status == Prepared) != (cause == "") || cause != "" && (o.Status != Failed || !strings.Contains(o.Err.Error(), cause)) {
			t.Errorf("%s: status %d, %v", output, o.Status, o.Err)
		}
	}
}

func TestOnlyACheckerSeesRepeats(t *testing.T) {
	f := generate.Formula{Variables: 3, Clauses: [][]int{{2, 1, 2}, {3, 1, -3}}}
	seen := filepath.Join(t.TempDir(), "seen")
	const free, asWritten = "p cnf 3 1\n2 1 0\n", "p cnf 3 2\n2 1 2 0\n3 1 -3 0\n"
	for i, c := range []struct {
		program *Solver
		want    string
	}{
		{script(t, "cat >"+seen), free},
		{script(t, `cat "$1" >`+seen, "{cnf}"), free},
		{script(t, `cat "$1" >`+seen, "{cnf}", "{proof}"), free},
		{scriptedStep(t, "cat >"+seen), free},
		{checker(t, testkit.Script(t, seen+".sh", `cat "$1" >`+seen)), asWritten},
	} {
		testkit.Write(t, seen, nil)
		finish(t, c.program, f, RunOptions{})
		if got, _ := os.ReadFile(seen); !strings.HasSuffix(string(got), c.want) {
			t.Errorf("program %d saw %q", i, got)
		}
	}
}
