// Package gauss decides a formula's XORs by Gaussian elimination. They are linear
// equations modulo 2, which algebra solves in cubic time at worst, while resolution,
// and so a conflict-driven solver, can need exponential time (Urquhart, 1987; Soos,
// Nohl and Castelluccia, SAT 2009).
//
// May import: internal/formula/cnf, internal/formula/structure, internal/steps, internal/steps/gf2
package gauss

import (
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/structure"
	"satfolio/internal/steps"
)

// longestXOR has 64 clauses. Encoders cut longer ones into pieces.
const longestXOR = 7

// Prepare is a steps.Step that refutes a formula whose XORs contradict each other, and puts a
// solution in place of the XORs that no chain of shared variables links to another clause. It
// leaves the formula alone unless that settles half of its clauses or more.
func Prepare(f *cnf.Clauses, lemmas *steps.Lemmas) steps.Result {
	xors, inXOR := structure.XORs(f, 1, longestXOR)
	constrained := make([]bool, f.Variables+1)
	for i, member := range inXOR {
		if !member {
			for _, literal := range f.At(i) {
				constrained[literal.Variable()] = true
			}
		}
	}
	result, solved := cnf.Clauses{Variables: f.Variables}, make([]bool, f.Variables+1)
	work := baseWork + workPerLiteral*f.Literals()
	m := matrix{placeOf: make([]int32, f.Variables+1), work: work}
	for _, system := range systems(xors, f.Variables) {
		if !m.eliminate(system) {
			continue
		}
		if m.contradiction() != nil {
			if lemmas != nil {
				xors := culprits(system, f.Variables, workForTags*work)
				if xors == nil {
					return steps.Result{Refuted: true}
				}
				refute(xors, lemmas)
			}
			*f = cnf.Clauses{Variables: f.Variables}
			f.Add()
			return steps.Result{Changed: true, Proved: true}
		}
		if !slices.ContainsFunc(m.variables, func(v cnf.Dense) bool { return constrained[v] }) {
			for _, literal := range m.solution() {
				solved[literal.Variable()] = true
				result.Add(literal)
			}
		}
	}
	settled := func(i int) bool { return inXOR[i] && solved[f.At(i)[0].Variable()] }
	left := 0
	for i := range f.Len() {
		if !settled(i) {
			left++
		}
	}
	if left == f.Len() || 2*left > f.Len() {
		return steps.Result{}
	}
	for i := range f.Len() {
		if !settled(i) {
			result.Add(f.At(i)...)
		}
	}
	*f = result
	return steps.Result{Changed: true}
}

// systems splits XORs into groups that share no variable, the smallest first. Groups of
// units and equivalences alone are left out, since any solver decides them at once.
func systems(xors []structure.XOR, variables int) (groups [][]structure.XOR) {
	parent := make([]cnf.Dense, variables+1)
	root := func(v cnf.Dense) cnf.Dense {
		for parent[v] != 0 {
			if above := parent[parent[v]]; above != 0 {
				parent[v] = above
			}
			v = parent[v]
		}
		return v
	}
	for i := range xors {
		for _, v := range xors[i].Variables[1:] {
			if a, b := root(v), root(xors[i].Variables[0]); a != b {
				parent[max(a, b)] = min(a, b)
			}
		}
	}
	groupOf := make([]int32, variables+1) // by root, counting from 1
	for i := range xors {
		if members := xors[i].Variables; len(members) > 2 && groupOf[root(members[0])] == 0 {
			groups = append(groups, nil)
			groupOf[root(members[0])] = int32(len(groups))
		}
	}
	for i := range xors {
		if group := groupOf[root(xors[i].Variables[0])]; group > 0 {
			groups[group-1] = append(groups[group-1], xors[i])
		}
	}
	slices.SortStableFunc(groups, func(a, b []structure.XOR) int { return len(a) - len(b) })
	return groups
}
