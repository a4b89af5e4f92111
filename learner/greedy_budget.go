package learner

// Under a hard limit the greedy rule is short-sighted: it spends so much on
// short runs that the long one which would have finished no longer fits. For
// the benefit objective, the limit is therefore divided among the solvers first,
// and the rule only orders the slices.

import (
	"cmp"
	"slices"
)

// worthwhile is the part of the risk of failure that a change must remove.
const worthwhile float32 = 0.002

// divide shares the time that is left among the solvers, for the least risk that
// none finishes. It starts from the best single solver, and lets each in turn
// take the share that helps most at the others' expense.
func (f *forecast) divide(reach []float64, left float64) []float64 {
	cases, weights := len(f.weights), f.given(reach)
	scratch, past := make([]float32, cases), make([][]float32, len(reach))
	for s, seconds := range reach {
		if seconds > 0 {
			past[s] = f.outlasts(s, seconds, make([]float32, cases))
		}
	}
	fails := func(s int, more float64) []float32 {
		f.outlasts(s, reach[s]+more, scratch)
		for c, chance := range past[s] {
			scratch[c] /= chance
		}
		return scratch
	}
	alone, order := make([]float32, len(reach)), make([]int, len(reach))
	for s := range reach {
		alone[s], order[s] = dot(weights, fails(s, left)), s
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(alone[a], alone[b]) })
	shares := make([]float64, len(reach))
	shares[order[0]] = left
	risk := alone[order[0]]

	offers := f.times[:len(f.times)-1]
	for len(offers) > 0 && offers[len(offers)-1] >= left {
		offers = offers[:len(offers)-1]
	}
	// others holds, by offer, each case's weight after the present shares, cut to make room, have failed.
	others, stale := make([]float32, len(offers)*cases), true
	for _, s := range order[1:] {
		best := -1.0
		for o, offer := range offers {
			rest := others[o*cases:][:cases]
			if stale {
				copy(rest, weights)
				for other, share := range shares {
					if share > 0 {
						multiply(rest, fails(other, share*(1-offer/left)))
					}
				}
			}
			if with := dot(rest, fails(s, offer)); with < risk*(1-worthwhile) {
				risk, best = with, offer
			}
		}
		if stale = best > 0; stale {
			for other := range shares {
				shares[other] *= 1 - best/left
			}
			shares[s] = best
		}
	}
	return shares
}
