package symmetry

import (
	"math/rand/v2"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps/symmetry/clauseset"
	"satfolio/internal/testkit"
)

// The clauses must keep the greatest assignment of every orbit, for any order and any
// generators, and not only for the tidy ones that the search tends to give.
func TestBreakingKeepsTheGreatestOfEachOrbit(t *testing.T) {
	for seed := range uint64(600) {
		random := rand.New(rand.NewPCG(seed, 0))
		variables, group := signedGroup(random)
		var order []int32
		for _, v := range random.Perm(variables) {
			order = append(order, int32(2*v+random.IntN(2)))
		}
		var generators []permutation
		for _, p := range group {
			var g permutation
			for v, image := range p {
				if image != v {
					g = append(g, clauseset.Move{From: clauseset.FromDIMACS(cnf.Dense(v)), To: clauseset.FromDIMACS(cnf.Dense(image))})
				}
			}
			if g != nil {
				generators = append(generators, g)
			}
		}
		added := &cnf.Clauses{Variables: variables}
		breakSymmetries(added, order, generators)

		for range 4 {
			f := testkit.Generated(added)
			for _, l := range greatestInOrbit(random.IntN(1<<variables), order, group) {
				f.Clauses = append(f.Clauses, []int{l})
			}
			if f.Solve() == nil {
				t.Fatalf("seed %d: lost the greatest assignment: %v", seed, f)
			}
		}
	}
}

// greatestInOrbit takes an assignment as a number, whose highest bit is the order's
// first literal, and returns the true literals of the greatest that the group makes of it.
func greatestInOrbit(start int, order []int32, group []renaming) []int {
	literalsOf := func(number int) (literals []int) {
		for i, l := range order {
			literals = append(literals, int(clauseset.ToDIMACS(l^1^int32(number>>(len(order)-1-i)&1))))
		}
		return literals
	}
	bit := map[int]int{}
	for i, l := range order {
		bit[int(clauseset.ToDIMACS(l))] = 1 << (len(order) - 1 - i)
	}
	greatest, seen := start, map[int]bool{start: true}
	for queue := []int{start}; len(queue) > 0; queue = queue[1:] {
		for _, p := range group {
			image := 0
			for _, l := range p.apply(literalsOf(queue[0])) {
				image |= bit[l]
			}
			if !seen[image] {
				seen[image], queue, greatest = true, append(queue, image), max(greatest, image)
			}
		}
	}
	return literalsOf(greatest)
}
