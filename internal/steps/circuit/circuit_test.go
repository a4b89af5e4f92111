package circuit

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
	"satfolio/internal/testkit/stepproof"
)

// small returns a circuit with few models or none, some of whose gates are damaged, or
// plain random clauses. Either may have repeats, tautologies and an unused variable.
func small(seed uint64) generate.Formula {
	random := rand.New(rand.NewPCG(seed, 0))
	f := generate.Circuit(seed, 3+random.IntN(2), 2+random.IntN(5))
	if seed%3 == 0 {
		f = generate.Random(seed, 3, 9, 25+random.IntN(25))
	}
	for range random.IntN(3) {
		f.Clauses[random.IntN(len(f.Clauses))] = f.Clauses[random.IntN(len(f.Clauses))]
	}
	for range random.IntN(12) {
		var clause []int
		for range 2 + random.IntN(2) {
			clause = append(clause, (1+random.IntN(f.Variables))*(1-2*random.IntN(2)))
		}
		f.Clauses = append(f.Clauses, clause)
	}
	if seed%100 == 1 {
		f.Clauses = append(f.Clauses, nil)
	}
	f.Variables += random.IntN(2)
	return f.Shuffled(seed)
}

func seeds() uint64 {
	if testing.Short() {
		return 2000
	}
	return 20000
}

func TestPromiseBySimulation(t *testing.T) {
	answers := map[bool]int{}
	for seed := range seeds() {
		f := small(seed)
		if !testkit.CheckStep(t, func(c *cnf.Clauses) bool { return Prepare(c, nil).Changed }, f) {
			t.Fatalf("%v is not decided", f)
		}
		if c := newClosure(testkit.Clauses(f), nil); !c.refuted && len(c.fewestInputs().definitions) > 0 {
			answers[f.BruteForce()]++
		}
	}
	if min(answers[true], answers[false]) < 100 {
		t.Errorf("too few answers by simulation: %v", answers)
	}
}

// Sweeping must keep every model, also when the work runs out with clauses half rewritten.
func TestSweepingKeepsEveryModel(t *testing.T) {
	merged, refuted := 0, 0
	for seed := range seeds() {
		f := small(seed)
		var result cnf.Clauses
		testkit.CheckStep(t, func(clauses *cnf.Clauses) bool {
			if c := newClosure(clauses, nil); c.refuted {
				result = c.merged()
			} else {
				if seed%4 == 0 {
					c.work = int(seed % 50)
				}
				if enough := c.sweep(1); c.refuted {
					refuted++
				} else if enough {
					merged++
				}
				result = c.merged()
			}
			*clauses = result
			return true
		}, f)
		swept := testkit.Generated(&result)
		for bits := range 1 << f.Variables {
			if value := func(v int) bool { return bits>>(v-1)&1 == 1 }; f.SatisfiedBy(value) != swept.SatisfiedBy(value) {
				t.Fatalf("%v became %v, which differs at %b", f, swept, bits)
			}
		}
	}
	if min(merged, refuted) < 100 {
		t.Errorf("too few cases: %d merged, %d refuted", merged, refuted)
	}
}

// Formulas too large for brute force make the solver learn, and jump back far.
func TestSweepingAgreesWithBacktracking(t *testing.T) {
	for seed := range seeds() / 100 {
		f := generate.Random(seed, 3, 30, 128)
		c := newClosure(testkit.Clauses(f), nil)
		c.sweep(1)
		if c.refuted != (f.Solve() == nil) {
			t.Fatalf("seed %d: refuted is %v", seed, c.refuted)
		}
		if result := c.merged(); !c.refuted && testkit.Generated(&result).Solve() == nil {
			t.Fatalf("seed %d lost its models", seed)
		}
	}
}

func TestSweepingHasAProof(t *testing.T) {
	refuted, merged := 0, 0
	for seed := range seeds() {
		f := small(seed)
		if seed%100 == 2 {
			f = generate.Random(seed, 3, 30, 140)
		}
		if f.Solve() != nil {
			continue
		}
		stepproof.Check(t, func(clauses *cnf.Clauses, lemmas *steps.Lemmas) steps.Result {
			c := newClosure(clauses, lemmas)
			if !c.refuted && (seed%2 == 0 || c.merges == 0) {
				c.sweep(1)
			}
			if *clauses = c.merged(); c.refuted {
				refuted++
			} else {
				merged++
			}
			return steps.Result{Changed: true, Proved: true}
		}, f)
	}
	if min(refuted, merged) < 20 {
		t.Errorf("%d refuted, %d merged", refuted, merged)
	}
}

func TestFewInputsHaveAProofByCases(t *testing.T) {
	all := []generate.Formula{generate.Factoring(65521, 9), generate.Factoring(4093, 7).Shuffled(1), generate.Parity(1, 14, false)}
	for seed := range seeds() / 10 {
		if f := small(seed); f.Solve() == nil {
			all = append(all, f)
		}
	}
	for _, f := range all {
		c := testkit.Clauses(f)
		if Prepare(c, steps.NewLemmas(f.Variables)); c.Literals() > 0 || !stepproof.CheckDRAT(t, Prepare, f) {
			t.Fatalf("%.500v has no DRAT proof by the step alone", f)
		}
	}
}

func TestWithAProofSweepingGoesFirst(t *testing.T) {
	for _, bits := range []int{12, 18} { // the first could also be simulated
		if !stepproof.Check(t, Prepare, generate.Miter(bits).Shuffled(1)) {
			t.Errorf("the miter of %d bits has no proof", bits)
		}
	}
	// Sweeping has nothing to merge in these, and only some of their inputs get a glance.
	for _, satisfiable := range []bool{false, true} {
		f := generate.Parity(1, 26, satisfiable)
		c := testkit.Clauses(f)
		if r := Prepare(c, steps.NewLemmas(f.Variables)); r.Refuted == satisfiable || r.Changed != satisfiable || r.Refuted && !reflect.DeepEqual(c, testkit.Clauses(f)) {
			t.Errorf("satisfiable is %v, and got %+v", satisfiable, r)
		}
	}
	for seed := range seeds() / 40 {
		f := small(seed)
		testkit.CheckStep(t, func(clauses *cnf.Clauses) bool {
			r := Prepare(clauses, steps.NewLemmas(f.Variables))
			if r.Refuted && f.BruteForce() {
				t.Fatalf("%v has a model", f)
			}
			return r.Changed
		}, f)
	}
}

// A lone model is found in whichever lane, word and block it lies.
func TestSimulationMissesNoInput(t *testing.T) {
	const variables = laneBits + 2
	for only := range 1 << variables {
		f := generate.Formula{Variables: variables}
		want := make([]bool, variables+1)
		var literals []int
		for v := 1; v <= variables; v++ {
			want[v] = only>>(v-1)&1 == 1
			literals = append(literals, v*(2*(only>>(v-1)&1)-1))
		}
		k := circuit{}
		for i, l := range literals {
			next := literals[(i+1)%variables]
			f.Clauses, k.inputs = append(f.Clauses, []int{l, next}, []int{l, -next}), append(k.inputs, int32(i+1))
		}
		if model := newClosure(testkit.Clauses(f), nil).simulation(&k).search(mostSimulated); model == nil || !slices.Equal(model[1:], want[1:]) {
			t.Fatalf("found %v, want %v", model, want)
		}
	}
}

func TestDecidesCircuits(t *testing.T) {
	for name, f := range map[string]generate.Formula{
		"a prime":          generate.Factoring(65521, 9),
		"a miter":          generate.Miter(18),
		"a shuffled miter": generate.Miter(18).Shuffled(1),
	} {
		if c := testkit.Clauses(f); !Prepare(c, nil).Changed || c.Len() != 1 || c.Literals() != 0 {
			t.Errorf("%s is not refuted", name)
		}
	}
	f := generate.Factoring(251*509, 9)
	c := testkit.Clauses(f)
	Prepare(c, nil)
	if model := testkit.Generated(c).Solve(); c.Literals() != f.Variables || !f.SatisfiedBy(func(v int) bool { return model[v] }) {
		t.Error("a product is not factored")
	}
}

func TestInputsAreFoundInAnyNumbering(t *testing.T) {
	// The gate's output is the busiest variable, so it is first taken for an input.
	const fanIn, output = laneBits + 1, laneBits + 2
	gate := generate.Formula{Variables: output + 2*fanIn, Clauses: [][]int{{output}}}
	for input := 1; input <= fanIn; input++ {
		gate.Clauses[0] = append(gate.Clauses[0], -input)
		gate.Clauses = append(gate.Clauses, []int{-output, input})
		gate.AddXOR(false, output, input, output+input)
		gate.AddXOR(true, output, input, output+fanIn+input)
	}
	for inputs, f := range map[int]generate.Formula{24: generate.Miter(12), fanIn: gate} {
		for seed := range uint64(3) {
			if k := newClosure(testkit.Clauses(f.Shuffled(seed)), nil).fewestInputs(); k == nil || len(k.inputs) != inputs {
				t.Errorf("seed %d: want %d inputs, got %.99v", seed, inputs, k)
			}
		}
	}
}

func TestLeavesOtherFormulasAlone(t *testing.T) {
	for name, f := range map[string]generate.Formula{"pigeonhole": generate.Pigeonhole(14), "random": generate.Random(1, 3, 500, 2100)} {
		if c := testkit.Clauses(f); Prepare(c, nil).Changed || !reflect.DeepEqual(c, testkit.Clauses(f)) {
			t.Errorf("%s was changed", name)
		}
	}
}
