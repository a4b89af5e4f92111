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
//   - group.go puts those together, and budget.go bounds their work;
//   - fixing.go gives variables values, after which the search starts again;
//   - breaking.go writes the clauses for the symmetry that is left;
//   - where a proof is wanted, sorting.go takes its place, with paths.go and sortproof.go.
//
// May import: internal/formula/cnf, internal/formula/hashing, internal/formula/structure, internal/steps,
// internal/steps/gf2, internal/steps/symmetry/clauseset
package symmetry

import (
	"math"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps"
	"satfolio/internal/steps/symmetry/clauseset"
)

// Beyond this many literals or variables, the graph's 32-bit indices could overflow.
const largest = math.MaxInt32 / 4

// Prepare is a steps.Step that adds clauses and variables. Where a proof is wanted,
// it adds only clauses that it can show by substitution redundancy.
func Prepare(f *cnf.Clauses, lemmas *steps.Lemmas) steps.Result {
	changed := prepare(f, lemmas, workLimit(f.Literals())).changed()
	return steps.Result{Changed: changed, Proved: changed}
}

// outcome counts what each technique contributed.
type outcome struct {
	searches, parityFlips, units, matrices, generators, work int
	refuted                                                  bool
}

func (o outcome) changed() bool { return o.units+o.matrices+o.generators > 0 }

func prepare(f *cnf.Clauses, lemmas *steps.Lemmas, limit int) (o outcome) {
	if max(f.Literals(), f.Variables) > largest || f.Literals() > screenAbove && !mayBeSymmetric(f) {
		return o
	}
	var g *group
	for {
		set := clauseset.Of(f)
		if set == nil {
			return o
		}
		var work int
		g, work = findGroup(set, limit, o.searches == 0)
		if o.searches, o.work = o.searches+1, o.work+work+startingWork*f.Literals(); g == nil {
			return o
		}
		x := fix(g, lemmas, limit/2)
		units := x.values.trail
		o.parityFlips, o.units, o.work = o.parityFlips+len(g.flipped), o.units+len(units), o.work+x.values.work
		if o.refuted = x.refuted; o.refuted {
			*f = cnf.Clauses{Variables: f.Variables}
			f.Add()
			return o
		}
		for _, l := range units {
			f.Add(clauseset.ToDIMACS(l))
		}
		// What is left may have new symmetry, but that is seldom worth a long search.
		if len(units) == 0 || o.work > min(limit, baseWork) {
			g = x.remaining()
			break
		}
	}
	if lemmas != nil {
		o.matrices = sortColumns(g, f, lemmas, limit/2)
	} else {
		breakSymmetries(f, g.order, g.generators)
		o.generators = len(g.generators)
	}
	return o
}
