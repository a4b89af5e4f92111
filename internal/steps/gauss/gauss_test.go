package gauss

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/internal/testkit/stepproof"
)

func TestPromiseOnSmallFormulas(t *testing.T) {
	refuted, solved, partly := 0, 0, 0
	for seed := range uint64(2000) {
		random, f := rand.New(rand.NewPCG(seed, 0)), generate.Formula{Variables: 9}
		for _, literals := range generate.Random(seed, 4, 6, 1+random.IntN(7)).Clauses {
			f.AddXOR(random.IntN(2) == 0, literals[random.IntN(4):]...)
		}
		switch i := random.IntN(len(f.Clauses)); random.IntN(5) {
		case 0: // an XOR lacks a clause, but has enough of them
			f.Clauses[i] = f.Clauses[random.IntN(len(f.Clauses))]
		case 1: // any clause, even empty, a tautology or with repeats
			var clause []int
			for range random.IntN(4) {
				clause = append(clause, (1+random.IntN(9))*(1-2*random.IntN(2)))
			}
			f.Clauses = append(f.Clauses, clause)
		case 2: // a part of its own
			f.Clauses = append(f.Clauses, []int{7, 8}, []int{-7, 9}, []int{-8, 9})
			f.AddXOR(random.IntN(2) == 0, []int{7, 8, 9}[random.IntN(3):]...)
		}
		f = f.Shuffled(seed)
		if testkit.CheckStep(t, func(c *cnf.Clauses) bool { return Prepare(c, nil).Changed }, f) {
			c := testkit.Clauses(f)
			switch Prepare(c, nil); {
			case len(c.At(0)) == 0:
				if stepproof.Check(t, Prepare, f) {
					refuted++
				}
			case c.Literals() == c.Len():
				solved++
			default:
				partly++
			}
		}
	}
	if min(refuted, solved, partly) < 100 {
		t.Errorf("too few cases: %d refuted, %d solved, %d partly solved", refuted, solved, partly)
	}
}

func TestDecidesParity(t *testing.T) {
	for bits := 3; bits < 1000; bits += 1 + bits/8 {
		c := testkit.Clauses(generate.Parity(1, bits, false).Shuffled(2))
		if !Prepare(c, nil).Changed || c.Len() != 1 || c.Literals() != 0 {
			t.Fatalf("%d bits are not refuted", bits)
		}
		if bits < 200 && !stepproof.Check(t, Prepare, generate.Parity(1, bits, false).Shuffled(2)) {
			t.Fatalf("%d bits have no proof", bits)
		}
		f := generate.Parity(1, bits, true).Shuffled(2)
		if c = testkit.Clauses(f); !Prepare(c, nil).Changed || c.Literals() != f.Variables {
			t.Fatalf("%d bits are not solved", bits)
		}
		if model := testkit.Generated(c).Solve(); !f.SatisfiedBy(func(v int) bool { return model[v] }) {
			t.Fatalf("%d bits have a wrong model", bits)
		}
	}
}

func TestLeavesOtherFormulasAlone(t *testing.T) {
	for name, f := range map[string]generate.Formula{
		"empty":      {},
		"pigeonhole": generate.Pigeonhole(5),
		"factoring":  generate.Factoring(143, 4),
		"too large":  generate.Parity(1, 10000, false),
	} {
		if c := testkit.Clauses(f); Prepare(c, nil).Changed || !reflect.DeepEqual(c, testkit.Clauses(f)) {
			t.Errorf("%s was changed", name)
		}
	}
}
