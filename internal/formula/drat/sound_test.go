package drat

import (
	"errors"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/proofs"
	"satfolio/internal/testkit"
	"satfolio/internal/testkit/generate"
)

// tally holds the checker to what is known of a proof, and counts what it has seen.
type tally struct {
	*testing.T
	accepted, refused int
}

// expect takes the formula's answer from the caller. An invalid proof of an unsatisfiable
// formula may pass, as long as its core is unsatisfiable: the wrong steps were not needed.
func (t *tally) expect(f generate.Formula, satisfiable bool, proof []step, verdict judgement) Core {
	t.Helper()
	core, err := check(t, f.DIMACS(), encode(proof, len(proof)%2 == 0))
	switch {
	case err != nil && (verdict == valid || !errors.As(err, new(*answer.Refusal)) && !strings.Contains(err.Error(), "its witness")):
		t.Fatalf("%v: %v, for the proof\n%s", f, err, encode(proof, false))
	case err != nil:
		t.refused++
	case satisfiable || core.of(f).Solve() != nil:
		t.Fatalf("%v has a model or its core %v has, but this proof passed:\n%s", f, core, encode(proof, false))
	default:
		t.accepted++
	}
	return core
}

func (t *tally) sawAtLeast(accepted, refused int) {
	t.Helper()
	if t.accepted < accepted || t.refused < refused {
		t.Errorf("only %d proofs were accepted and %d refused", t.accepted, t.refused)
	}
}

func randomClause(random *rand.Rand, length, variables int) (clause []int) {
	for range length {
		clause = append(clause, (1+random.IntN(variables))*(1-2*random.IntN(2)))
	}
	return clause
}

// wander makes random steps until there is a conflict. They are valid but for a share that are
// any clause. It returns how many are RAT and not RUP.
func wander(random *rand.Rand, f generate.Formula, wrongShare float64) (proof []step, onlyRAT int) {
	n := naive{slices.Clone(f.Clauses)}
	for tries := 0; tries < 150 && !n.isRUP(nil); tries++ {
		s := step{clause: randomClause(random, 1+random.IntN(3), f.Variables+2)}
		switch {
		case random.IntN(12) == 0 && len(n.clauses) > 0:
			s = step{deletes: true, clause: slices.Clone(n.clauses[random.IntN(len(n.clauses))])}
			if slices.Reverse(s.clause); wrongShare == 0 && n.couldBeReason(s.clause) {
				continue
			}
		case n.isRUP(s.clause):
		case n.isRAT(s.clause):
			onlyRAT++
		case random.Float64() >= wrongShare:
			continue
		}
		n.apply(s)
		proof = append(proof, s)
	}
	return proof, onlyRAT
}

func spoil(random *rand.Rand, proof []step, variables int) []step {
	if len(proof) == 0 {
		return []step{{}}
	}
	proof, at := slices.Clone(proof), random.IntN(len(proof))
	clause := slices.Clone(proof[at].clause)
	switch kind := random.IntN(7); {
	case kind == 0:
		return slices.Delete(proof, at, at+1)
	case kind == 1:
		return append(proof[:at], step{})
	case kind == 2:
		return proof[:at]
	case kind == 3 || len(clause) == 0:
		return slices.Insert(proof, at, step{clause: randomClause(random, 1, variables)})
	case kind == 4:
		clause[random.IntN(len(clause))] *= -1
	case kind == 5:
		slices.Reverse(clause) // another pivot
	default:
		clause = clause[1:]
	}
	proof[at].clause = clause
	return proof
}

// stutter repeats literals within steps, which changes nothing in DRAT, but in DSR begins witnesses.
func stutter(random *rand.Rand, proof []step) (same []step) {
	for _, s := range proof {
		s.clause = slices.Clone(s.clause)
		for len(s.clause) > 0 && random.IntN(3) > 0 {
			again := s.clause[random.IntN(2)*random.IntN(len(s.clause))]
			s.clause = slices.Insert(s.clause, 1+random.IntN(len(s.clause)), again)
		}
		same = append(same, s)
	}
	return same
}

func TestRandomProofsAgreeWithBruteForceAndTheNaiveChecker(t *testing.T) {
	rounds := uint64(600)
	if testing.Short() {
		rounds = 150
	}
	all, onlyRAT := tally{T: t}, 0
	for seed := range rounds {
		random := rand.New(rand.NewPCG(seed, 0))
		f := generate.Formula{Variables: 3 + random.IntN(5)}
		for range f.Variables * (2 + random.IntN(5)) {
			f.Clauses = append(f.Clauses, randomClause(random, 3, f.Variables)) // with repeated and opposite literals
		}
		satisfiable := f.BruteForce()
		proof, count := wander(random, f, 0.1*float64(seed%2))
		onlyRAT += count
		for range 3 {
			verdict := judge(f.Clauses, proof)
			all.expect(f, satisfiable, proof, verdict)
			all.expect(f, satisfiable, stutter(random, proof), verdict)
			proof = spoil(random, proof, f.Variables+2)
		}
	}
	if all.sawAtLeast(int(rounds)/2, 2*int(rounds)); onlyRAT < int(rounds) {
		t.Errorf("only %d steps needed RAT", onlyRAT)
	}
}

// proofBy returns the steps that a real solver writes.
func proofBy(t *testing.T, solver string, f generate.Formula) (proof []step) {
	path := testkit.Write(t, filepath.Join(t.TempDir(), "f.cnf"), f.DIMACS())
	var exit *exec.ExitError
	if err := exec.Command(solver, "-q", path, path+".drat").Run(); !errors.As(err, &exit) || exit.ExitCode() != 20 {
		t.Fatalf("%s: %v", solver, err)
	}
	file, err := os.Open(path + ".drat")
	testkit.Must(t, err)
	defer file.Close()
	testkit.Must(t, proofs.NewReader[cnf.User](file).Each(func(read *proofs.Step[cnf.User]) bool {
		s := step{deletes: read.Deletes}
		for _, literal := range read.Literals {
			s.clause = append(s.clause, int(literal))
		}
		proof = append(proof, s)
		return true
	}))
	return proof
}

func TestRealProofsFailWithoutANeededClause(t *testing.T) {
	testkit.Need(t, "cadical")
	all, random := tally{T: t}, rand.New(rand.NewPCG(1, 0))
	for _, f := range []generate.Formula{generate.Pigeonhole(4).Shuffled(1), generate.Tseitin(1, 8, 1), generate.Random(3, 3, 20, 130)} {
		proof := proofBy(t, "cadical", f)
		all.expect(f, false, proof, valid)
		for i := range f.Clauses {
			less := generate.Formula{Variables: f.Variables, Clauses: slices.Delete(slices.Clone(f.Clauses), i, i+1)}
			all.expect(less, less.Solve() != nil, proof, ambiguous)
			spoilt := spoil(random, proof, f.Variables)
			all.expect(less, less.Solve() != nil, spoilt, ambiguous)
			all.expect(f, false, spoilt, judge(f.Clauses, spoilt))
		}
	}
	all.sawAtLeast(50, 200)
}
