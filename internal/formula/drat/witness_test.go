package drat

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"satfolio/internal/testkit/generate"
)

func mapped(literals []int, to func(int) int) (images []int) {
	for _, literal := range literals {
		images = append(images, to(literal))
	}
	return images
}

// symmetry holds the image of each variable, from 1.
type symmetry []int

func (s symmetry) of(literal int) int {
	if literal < 0 {
		return -s[-literal]
	}
	return s[literal]
}

// witness spells each pair with either sign, and may map a variable to itself.
func (s symmetry) witness(random *rand.Rand, pivot int) *substitute {
	w := new(substitute)
	for _, variable := range random.Perm(len(s)) {
		if from := variable * (1 - 2*random.IntN(2)); from != 0 && (s.of(from) != from || from == pivot || from == -pivot) {
			w.pairs = append(w.pairs, [2]int{from, s.of(from)})
		}
	}
	return w
}

// symmetric adds clauses and their images under two random symmetries until there is no
// model. It also returns the formula before that, which has few.
func symmetric(random *rand.Rand) (satisfiable, f generate.Formula, symmetries []symmetry) {
	f.Variables = 6 + random.IntN(3)
	for range 2 {
		s := make(symmetry, f.Variables+1)
		for variable := range s {
			s[variable] = variable
		}
		moved := random.Perm(f.Variables)[:2+random.IntN(3)]
		for _, variable := range moved {
			other := 1 + moved[random.IntN(len(moved))]
			if s[variable+1], s[other] = s[other], s[variable+1]; random.IntN(6) == 0 {
				s[other] *= -1
			}
		}
		symmetries = append(symmetries, s)
	}
	for known := map[string]bool{}; f.Solve() != nil; {
		satisfiable = f
		length := 2 + random.IntN(3)
		for orbit := [][]int{randomClause(random, length, f.Variables)}; len(orbit) > 0; orbit = orbit[1:] {
			clause := asSortedSet(orbit[0])
			if len(clause) < length || isTautology(clause) || known[fmt.Sprint(clause)] {
				continue
			}
			known[fmt.Sprint(clause)], f.Clauses = true, append(f.Clauses, clause)
			for _, s := range symmetries {
				orbit = append(orbit, mapped(clause, s.of))
			}
		}
	}
	return satisfiable, f, symmetries
}

// fixing is the lemma that orders a literal and its image, with the symmetry as its witness.
func fixing(random *rand.Rand, s symmetry) step {
	pivot := randomClause(random, 1, len(s)-1)[0]
	return step{clause: slices.Compact([]int{pivot, -s.of(pivot)}), witness: s.witness(random, pivot)}
}

// anyWitness is a short lemma with a few true literals and pairs, which may bring in a new variable.
func anyWitness(random *rand.Rand, s symmetry) step {
	clause, w := asSortedSet(randomClause(random, 1+random.IntN(2), len(s))), new(substitute)
	for _, variable := range random.Perm(len(s))[:random.IntN(4)] {
		from := (variable + 1) * (1 - 2*random.IntN(2))
		if from == clause[0] || from == -clause[0] || random.IntN(2) == 0 {
			w.pairs = append(w.pairs, [2]int{from, randomClause(random, 1, len(s))[0]})
		} else {
			w.trueOnes = append(w.trueOnes, from)
		}
	}
	return step{clause: clause, witness: w}
}

// mistakes make steps that look like those of a symmetry step. Only those that are not SR are taken.
var mistakes = map[string]func(*rand.Rand, symmetry) step{
	"any witness": anyWitness,
	"a symmetry that held before earlier steps": fixing,
	"a symmetry with one wrong image": func(random *rand.Rand, s symmetry) step {
		s = slices.Clone(s)
		s[1+random.IntN(len(s)-1)] = randomClause(random, 1, len(s)-1)[0]
		return fixing(random, s)
	},
	"a symmetry that leaves the clause unchanged": func(random *rand.Rand, s symmetry) step {
		orbit := randomClause(random, 1, len(s)-1)
		for next := s.of(orbit[0]); next != orbit[0]; next = s.of(next) {
			orbit = append(orbit, next)
		}
		return step{clause: orbit, witness: s.witness(random, orbit[0])}
	},
	"a symmetry that remaps the pivot of a unit": func(random *rand.Rand, s symmetry) step {
		unit := fixing(random, s)
		return step{clause: unit.clause[:1], witness: unit.witness}
	},
}

// refutation derives a clause by cases over the first variables, where the formula has no model.
func (n *naive) refutation(clause []int) (proof []step) {
	if next := len(clause) + 1; !n.isRUP(clause) {
		proof = slices.Concat(n.refutation(slices.Concat(clause, []int{next})), n.refutation(slices.Concat(clause, []int{-next})))
	}
	return append(proof, step{clause: clause})
}

// attempt makes valid steps, and with a mistake false ones too, until it can refute what they leave.
func attempt(random *rand.Rand, f generate.Formula, symmetries []symmetry, mistake func(*rand.Rand, symmetry) step) (proof []step, witnessed int) {
	n := naive{slices.Clone(f.Clauses)}
	hasModel := func() bool { return generate.Formula{Variables: f.Variables + 1, Clauses: n.clauses}.Solve() != nil }
	for tries := 0; tries < 40 && (tries < 10 || mistake != nil && hasModel()); tries++ {
		next, errs := []func(*rand.Rand, symmetry) step{fixing, fixing, anyWitness}[random.IntN(3)], tries >= 10
		if errs {
			next = mistake
		}
		s := next(random, symmetries[random.IntN(len(symmetries))])
		switch {
		case !errs && len(n.clauses) > 0 && random.IntN(8) == 0:
			if s = (step{deletes: true, clause: n.clauses[random.IntN(len(n.clauses))]}); n.couldBeReason(s.clause) {
				continue
			}
		case n.isRUP(s.clause) || n.isSR(s) == errs:
			continue
		default:
			witnessed++
		}
		n.apply(s)
		proof = append(proof, s)
	}
	if hasModel() {
		return nil, 0
	}
	return append(proof, n.refutation(nil)...), witnessed
}

// spread gives the variables numbers so far apart that the clean copy has others.
func spread(f generate.Formula, proof []step) (generate.Formula, []step) {
	const gap = 5000
	times := func(literal int) int { return gap * literal }
	far := generate.Formula{Variables: gap * f.Variables}
	for _, clause := range f.Clauses {
		far.Clauses = append(far.Clauses, mapped(clause, times))
	}
	var steps []step
	for _, s := range proof {
		steps = append(steps, step{deletes: s.deletes, clause: mapped(s.spelt(), times)})
	}
	return far, steps
}

func TestProofsWithWitnessesPassAndTheirCoresHaveNoModel(t *testing.T) {
	all, witnessed := tally{T: t}, 0
	for seed := range uint64(1000) {
		random := rand.New(rand.NewPCG(seed, 1))
		_, f, symmetries := symmetric(random)
		proof, count := attempt(random, f, symmetries, nil)
		if witnessed += count; count == 0 {
			continue
		}
		core := all.expect(f, false, proof, valid)
		if seed%8 == 0 {
			far, steps := spread(f, proof)
			if same, err := check(t, far.DIMACS(), encode(steps, false)); err != nil || !slices.Equal(same, core) {
				t.Fatalf("%v has the core %v, but with other numbers %v (%v)", f, core, same, err)
			}
		}
		less := generate.Formula{Variables: f.Variables, Clauses: slices.Delete(slices.Clone(f.Clauses), core[0], core[0]+1)}
		all.expect(less, less.Solve() != nil, proof, judge(less.Clauses, proof))
	}
	if all.sawAtLeast(500, 50); witnessed < 400 {
		t.Errorf("only %d steps needed their witness", witnessed)
	}
}

func TestNoWrongWitnessRefutesAFormulaThatHasAModel(t *testing.T) {
	for name, mistake := range mistakes {
		t.Run(name, func(t *testing.T) {
			all := tally{T: t}
			for seed := range uint64(250) {
				random := rand.New(rand.NewPCG(seed, 2))
				f, _, symmetries := symmetric(random)
				if proof, _ := attempt(random, f, symmetries, mistake); proof != nil {
					all.expect(f, true, proof, judge(f.Clauses, proof))
				}
			}
			all.sawAtLeast(0, 40)
		})
	}
}

// FuzzWitnesses takes each byte as a small literal or a step's end, so that most steps have a witness.
func FuzzWitnesses(f *testing.F) {
	f.Add([]byte{2, 5, 2, 2, 2, 4, 4, 2, 6, 8, 8, 6, 10, 12, 12, 10, 0, 2, 0})
	f.Add([]byte{3, 3, 4, 3, 6, 8, 8, 6, 0, 3, 7, 1, 2, 2, 2, 2, 2, 0})
	pigeons := generate.Pigeonhole(2)
	roomy := generate.Formula{Variables: pigeons.Variables, Clauses: pigeons.Clauses[:len(pigeons.Clauses)-1]}
	f.Fuzz(func(t *testing.T, codes []byte) {
		var proof []step
		var s step
		for _, code := range codes {
			if variable, sign := int(code%16/2), 1-2*int(code%2); variable != 0 {
				s.clause = append(s.clause, sign*variable)
			} else {
				proof, s = append(proof, step{deletes: sign < 0, clause: s.clause}), step{}
			}
		}
		all := tally{T: t}
		all.expect(pigeons, false, proof, judge(pigeons.Clauses, proof))
		all.expect(roomy, true, proof, invalid)
	})
}
