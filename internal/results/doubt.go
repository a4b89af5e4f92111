package results

import (
	"slices"
	"strings"
)

// MayComeFromRepeats is true for an UNSAT that only an outside step and its solver vouch for.
// Earlier releases let such steps see repeated literals, and SBVA then loses models. So
// this answer counts for nothing if its formula has any.
func (r *Result) MayComeFromRepeats() bool {
	step, _, isMember := strings.Cut(r.Solver, "+")
	builtInThen := []string{"symmetry", "gauss", "circuit"}
	return r.Status == Unsat && !r.Verified && isMember && !slices.Contains(builtInThen, step)
}
