package learner

// Under a hard limit the greedy rule is short-sighted: it spends so much on
// short runs that the long one which would have finished no longer fits. For
// the benefit objective, the limit is therefore divided among the solvers first,
// and the rule only orders the slices.

import (
	"cmp"
	"slices"

	"satfolio/learner/internal/forecast"
)

// divide shares the time that is left among the solvers, for the least risk that
// none finishes. It starts from the best single solver, and lets each in turn
// take the share that helps most at the others' expense.
func divide(outlook *forecast.Outlook, solvers int, horizons []float64, left float64) []float64 {
	alone, order, shares := make([]float32, solvers), make([]int, solvers), make([]float64, solvers)
	riskOf := outlook.Risk(nil)
	for s := range solvers {
		alone[s], order[s] = riskOf(s, left), s
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(alone[a], alone[b]) })
	shares[order[0]] = left
	risk := alone[order[0]]

	fit, _ := slices.BinarySearch(horizons[:len(horizons)-1], left)
	// beside holds, by offer, the risk beside the present shares, cut to make room.
	beside := make([]forecast.Risk, fit)
	for _, s := range order[1:] {
		best := 0.0
		for o, offer := range horizons[:fit] {
			if beside[o] == nil {
				beside[o] = outlook.Risk(scaled(shares, 1-offer/left))
			}
			if with := beside[o](s, offer); with < risk*float32(1-forecast.Worthwhile) {
				risk, best = with, offer
			}
		}
		if best > 0 {
			shares = scaled(shares, 1-best/left)
			shares[s] = best
			clear(beside)
		}
	}
	return shares
}

func scaled(shares []float64, factor float64) []float64 {
	shares = slices.Clone(shares)
	for s := range shares {
		shares[s] *= factor
	}
	return shares
}
