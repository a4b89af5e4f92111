package symmetry

import (
	"bytes"
	"math/rand/v2"
	"os/exec"
	"path/filepath"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps"
	"satfolio/internal/steps/symmetry/clauseset"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/internal/testkit/stepproof"
)

// eachUnsatisfiable visits shuffled formulas of every shape that the step has a rule for.
func eachUnsatisfiable(shuffles uint64, visit func(name string, f generate.Formula)) {
	for seed := range shuffles {
		for name, f := range map[string]generate.Formula{
			"pigeons":   generate.Pigeonhole(6),
			"bins":      generate.Bins(7, 3, 2),
			"matching":  generate.Teams(9, 2),
			"triples":   generate.Teams(7, 3),
			"parity":    generate.Tseitin(seed, 12, 1),
			"ramsey":    generate.Ramsey(9, 3, 4),
			"ramsey3":   generate.Ramsey(6, 3, 3),
			"grid":      generate.Grid(5, 5),
			"strip":     generate.Grid(3, 7),
			"clique":    generate.Clique(generate.RandomGraph(1, 9, 0.6), 6),
			"colouring": generate.GraphColouring(generate.RandomGraph(1, 14, 0.7), 5),
			"two":       beside(generate.Ramsey(5, 3, 3), generate.Bins(5, 2, 2)),
		} {
			visit(name, f.Shuffled(seed))
		}
	}
}

func TestProofsOfFamiliesAreAccepted(t *testing.T) {
	eachUnsatisfiable(4, func(name string, f generate.Formula) {
		if !stepproof.Check(t, Prepare, f) {
			t.Errorf("%s has no proof", name)
		}
	})
}

func TestDSRTrimAcceptsTheProofs(t *testing.T) {
	testkit.Optional(t, "dsr-trim")
	folder := t.TempDir()
	check := func(name string, f generate.Formula) {
		proof := stepproof.Refutation(t, Prepare, f)
		if proof == nil {
			return
		}
		out, _ := exec.CommandContext(t.Context(), "dsr-trim",
			testkit.Write(t, filepath.Join(folder, "f.cnf"), f.DIMACS()),
			testkit.Write(t, filepath.Join(folder, "f.dsr"), proof)).CombinedOutput()
		if !bytes.Contains(out, []byte("s VERIFIED")) {
			t.Fatalf("%s: %s\n%s\n%s", name, out, f.DIMACS(), proof)
		}
	}
	eachUnsatisfiable(4, check)
	for seed := range uint64(300) {
		check("random", barelyUnsatisfiable(seed))
	}
}

// barelyUnsatisfiable adds orbits of clauses until no model is left, so that a refutation needs most lemmas.
func barelyUnsatisfiable(seed uint64) generate.Formula {
	random := rand.New(rand.NewPCG(seed, 0))
	variables, group := randomGroup(random)
	f := generate.Formula{Variables: variables}
	for model := f.Solve(); model != nil; {
		orbit := generate.Formula{Clauses: randomOrbit(random, 3+random.IntN(2), variables, group)}
		if !orbit.SatisfiedBy(func(v int) bool { return model[v] }) {
			f.Clauses = append(f.Clauses, orbit.Clauses...)
			model = f.Solve()
		}
	}
	return f.Shuffled(seed)
}

func TestProofsOfRandomFormulasAreAccepted(t *testing.T) {
	const formulas = 300
	reached := tally{}
	for seed := range uint64(formulas) {
		stepproof.Check(t, func(f *cnf.Clauses, lemmas *steps.Lemmas) steps.Result {
			o := prepare(f, lemmas, workLimit(0))
			reached.count(map[string]bool{
				"refuted":          o.refuted,
				"one matrix":       o.matrices == 1,
				"several matrices": o.matrices > 1,
			})
			return steps.Result{Changed: o.changed(), Proved: o.changed()}
		}, barelyUnsatisfiable(seed))
	}
	reached.require(t, formulas/100)
}

// With much work spent on the first search, the symmetries that outlast the fixing serve for sorting.
func TestProofHoldsWithoutASecondSearch(t *testing.T) {
	for seed := range uint64(4) {
		f := generate.Bins(9, 4, 2).Shuffled(seed)
		_, oneSearch := findGroup(clauseset.Of(testkit.Clauses(f)), workLimit(0), true)
		stepproof.Check(t, func(f *cnf.Clauses, lemmas *steps.Lemmas) steps.Result {
			o := prepare(f, lemmas, oneSearch)
			if o.searches != 1 || o.units == 0 || o.matrices == 0 {
				t.Errorf("went another way: %+v", o)
			}
			return steps.Result{Changed: true, Proved: true}
		}, f)
	}
}

func TestOnlyPartOfAWideMatrixIsSorted(t *testing.T) {
	const columns = 400
	f := testkit.Clauses(generate.GraphColouring(generate.Graph{Vertices: 1}, columns))
	g, _ := findGroup(clauseset.Of(f), workLimit(0), true)
	lemmas := steps.NewLemmas(f.Variables)
	sortColumns(g, f, lemmas, workLimit(0))
	var proof bytes.Buffer
	testkit.Must(t, lemmas.WriteProof(&proof, f, f))
	if f.Len() < columns || proof.Len() > 40<<20 {
		t.Errorf("%d clauses, with a proof of %d bytes", f.Len(), proof.Len())
	}
}
