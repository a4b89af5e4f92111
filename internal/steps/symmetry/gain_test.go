package symmetry

import (
	"bytes"
	"slices"
	"testing"

	"satfolio/internal/steps"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// refutes reports whether plain backtracking with unit propagation refutes the
// formula in so many decisions. It branches on a shortest open clause.
func refutes(f generate.Formula, decisions int) bool {
	var refute func(holds []bool) bool
	refute = func(holds []bool) bool {
		branch := 0
		for again := true; again; {
			again, branch = false, 0
			shortest := f.Variables + 1
			for _, clause := range f.Clauses {
				open, last := 0, 0
				for _, l := range clause {
					if !holds[f.Variables-l] {
						open, last = open+1, l
					}
				}
				switch {
				case slices.ContainsFunc(clause, func(l int) bool { return holds[f.Variables+l] }):
				case open == 0:
					return true
				case open == 1:
					holds[f.Variables+last], again = true, true
				case open < shortest:
					shortest, branch = open, last
				}
			}
		}
		if decisions--; branch == 0 || decisions < 0 {
			return false
		}
		other := slices.Clone(holds)
		holds[f.Variables+branch], other[f.Variables-branch] = true, true
		return refute(holds) && refute(other)
	}
	return refute(make([]bool, 2*f.Variables+1))
}

func TestGainSurvivesShuffling(t *testing.T) {
	for name, hard := range map[string]struct {
		generate.Formula
		decisions int
	}{
		"pigeonhole": {generate.Pigeonhole(8), 1000},
		"ramsey":     {generate.Ramsey(9, 3, 4), 1000},
		"parity":     {generate.Tseitin(1, 60, 1), 1000},
		"clique":     {generate.Clique(generate.RandomGraph(1, 12, 0.7), 7), 1000},
		"colouring":  {generate.GraphColouring(generate.RandomGraph(1, 16, 0.85), 7), 10000},
	} {
		f, decisions := hard.Formula, hard.decisions
		if refutes(f, decisions) {
			t.Errorf("%s is easy as it is", name)
		}
		for seed := range uint64(4) {
			for _, lemmas := range []*steps.Lemmas{nil, steps.NewLemmas(f.Variables)} {
				c := testkit.Clauses(f.Shuffled(seed))
				if !Prepare(c, lemmas).Changed || !refutes(testkit.Generated(c), decisions) {
					t.Errorf("%s, shuffle %d, stays hard (with a proof: %v)", name, seed, lemmas != nil)
				}
			}
		}
	}
}

func TestTightFormulasKeepAModel(t *testing.T) {
	for name, f := range map[string]generate.Formula{
		"permutation": generate.GraphColouring(generate.RandomGraph(1, 5, 1), 5),
		"ramsey":      generate.Ramsey(8, 3, 4),
		"bins":        generate.Bins(6, 3, 2),
		"triples":     generate.Teams(6, 3),
		"grid":        generate.Grid(4, 6),
		"pentagon":    generate.Ramsey(5, 3, 3),
		"parity":      generate.Tseitin(1, 70, 2),
		"clique":      generate.Clique(generate.Graph{Vertices: 6, Edges: [][2]int{{0, 1}, {0, 2}, {1, 2}, {3, 4}}}, 3),
	} {
		for seed := range uint64(10) {
			shuffled := f.Shuffled(seed)
			c := testkit.Clauses(shuffled)
			if !Prepare(c, []*steps.Lemmas{nil, steps.NewLemmas(f.Variables)}[seed%2]).Changed {
				t.Fatalf("%s, shuffle %d: no change", name, seed)
			}
			if model := testkit.Generated(c).Solve(); model == nil || !shuffled.SatisfiedBy(func(v int) bool { return model[v] }) {
				t.Fatalf("%s, shuffle %d: lost its models", name, seed)
			}
		}
	}
}

// beside joins two formulas that share no variable.
func beside(f, g generate.Formula) generate.Formula {
	joined := generate.Formula{Variables: f.Variables + g.Variables, Clauses: slices.Clone(f.Clauses)}
	shift := identity(g.Variables)
	for v := range shift {
		shift[v] += f.Variables
	}
	for _, clause := range g.Clauses {
		joined.Clauses = append(joined.Clauses, shift.apply(clause))
	}
	return joined
}

func TestSlightSymmetryIsLeftAlone(t *testing.T) {
	plain := generate.Random(1, 3, 300, 1200)
	for name, f := range map[string]generate.Formula{
		"none":    plain,
		"circuit": generate.Factoring(1021*1019, 10),
		"local":   beside(plain, generate.Pigeonhole(4)),
		"mirror":  beside(plain, plain),
		"unused":  {Variables: 10 * plain.Variables, Clauses: plain.Clauses},
		"empty":   {},
	} {
		if Prepare(testkit.Clauses(f), nil).Changed {
			t.Errorf("%s: changed", name)
		}
	}
}

func TestScreen(t *testing.T) {
	plain := generate.Random(1, 3, 3000, 12000)
	for i, f := range []generate.Formula{plain, beside(plain, plain), generate.Factoring(1021*1019, 10)} {
		if mayBeSymmetric(testkit.Clauses(f)) {
			t.Errorf("formula %d passed", i)
		}
	}
	for i, f := range []generate.Formula{
		generate.Pigeonhole(9), generate.Tseitin(1, 99, 1), beside(plain, beside(plain, plain)),
		generate.GraphColouring(generate.RandomGraph(1, 50, 0.3), 3),
	} {
		if !mayBeSymmetric(testkit.Clauses(f.Shuffled(1))) {
			t.Errorf("symmetric formula %d was let go", i)
		}
	}
}

func TestWorkIsBoundedAndRepeatable(t *testing.T) {
	f := generate.Pigeonhole(20).Shuffled(1)
	first, second := testkit.Clauses(f), testkit.Clauses(f)
	size := first.Literals()
	full := prepare(first, nil, workLimit(size))
	if Prepare(second, nil); !bytes.Equal(testkit.Generated(first).DIMACS(), testkit.Generated(second).DIMACS()) {
		t.Error("two runs differ")
	}
	if cut := prepare(testkit.Clauses(f), nil, full.work/2); cut.work > full.work/2+10*size || cut.refuted || !full.refuted {
		t.Errorf("with half of the work of %+v: %+v", full, cut)
	}
}
