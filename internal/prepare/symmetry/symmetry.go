// Package symmetry adds clauses that spare a solver from searching symmetric parts of
// a formula again and again.
//
// A symmetry permutes the literals and maps the clauses to themselves, so it maps models
// to models. Under any one order of assignments, the best model is then at least as good
// as each of its images, and clauses that say so keep it (Crawford, Ginsberg, Luks and
// Roy 1996). The steps, a file each:
//
//   - screen.go lets go of large formulas that plainly have too little symmetry;
//   - partition.go tells literals apart by colour refinement;
//   - cells.go chooses which of those that stay alike come first;
//   - chain.go fixes one literal after another, which gives the order;
//   - parity.go and search.go find generators that suit it, which clauseset confirms;
//   - budget.go bounds the work of that;
//   - breaking.go writes the clauses.
//
// May import: internal/formula/cnf, internal/prepare/symmetry/clauseset
package symmetry

import (
	"math"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/prepare/symmetry/clauseset"
)

// Beyond this many literals or variables, the graph's 32-bit indices could overflow.
const largest = math.MaxInt32 / 4

// Prepare adds clauses, and variables, so that the answer stays the same and every
// model of the result is one of the input. It reports whether it changed anything.
func Prepare(f *cnf.Clauses) (changed bool) {
	return prepare(f, workLimit(f.Literals())).changed()
}

// outcome counts what each technique contributed.
type outcome struct {
	generators, parityFlips, orbitClauses, units, comparisons, work int
}

func (o outcome) changed() bool { return o.generators > 0 }

func prepare(f *cnf.Clauses, limit int) outcome {
	if max(f.Literals(), f.Variables) > largest || f.Literals() > screenAbove && !mayBeSymmetric(f) {
		return outcome{}
	}
	set := clauseset.Of(f)
	if set == nil {
		return outcome{}
	}
	used := 0
	for l := int32(0); int(l) < set.Literals; l += 2 {
		if occurs(set, l) {
			used++
		}
	}
	if used == 0 {
		return outcome{}
	}
	p := newPartition(set)
	cells := rankCells(set, p)
	if !substantial(mobileIn(cells), used) {
		return outcome{work: p.work}
	}
	c := newChain(p, tighten(p, cells))
	s := &search{chain: c, p: p, checker: clauseset.NewChecker(set), reached: newOrbits(set.Literals)}
	s.budget = newBudget(p.work, limit, set.Size(), used)
	flips := s.parityFlips(set)
	generators := s.generators(flips)
	if !substantial(s.reached.mobile(c.order), used) {
		return outcome{work: p.work}
	}
	o := breakSymmetries(f, c.order, generators)
	o.parityFlips, o.work = len(flips), p.work
	return o
}

// substantial reports whether symmetry is worth a run of its own. A variable is mobile
// if it can go to its negation or to two others. Circuits are full of local symmetries
// and mirrored halves, whose breaking only disturbs a solver.
func substantial(mobile, used int) bool { return 3*mobile >= used }

func occurs(set *clauseset.Set, literal int32) bool {
	return len(set.Holding(literal))+len(set.Holding(literal^1)) > 0
}
