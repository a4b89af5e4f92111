package symmetry

import "satfolio/internal/steps/symmetry/clauseset"

// group is what the search has found of a set's symmetries.
type group struct {
	set        *clauseset.Set
	order      []int32 // a literal of each movable variable; true is the better value
	generators []permutation
	// The first generators flip parity constraints. Each negates one of these, which the others leave alone.
	flipped []int32
	movers  [][]int32 // by variable: the generators that move it
}

// findGroup returns nil if there is no symmetry or, where it is choosy, too little.
func findGroup(set *clauseset.Set, limit int, choosy bool) (g *group, work int) {
	used := 0
	for l := int32(0); int(l) < set.Literals; l += 2 {
		if occurs(set, l) {
			used++
		}
	}
	if used == 0 {
		return nil, 0
	}
	p := newPartition(set)
	cells := rankCells(set, p)
	if choosy && !substantial(mobileIn(cells), used) {
		return nil, p.work
	}
	c := newChain(p, tighten(p, cells))
	s := &search{chain: c, p: p, checker: clauseset.NewChecker(set), reached: newOrbits(set.Literals)}
	s.budget = newBudget(p.work, limit, set.Size(), used)
	flips := s.parityFlips(set)
	found := s.generators(flips)
	if len(found) == 0 || choosy && !substantial(s.reached.mobile(c.order), used) {
		return nil, p.work
	}
	g = newGroup(set, c.order)
	for _, flip := range flips {
		g.flipped = append(g.flipped, flip[0].From)
	}
	for _, moves := range found {
		g.add(permutationOf(moves))
	}
	return g, p.work
}

func newGroup(set *clauseset.Set, order []int32) *group {
	return &group{set: set, order: order, movers: make([][]int32, set.Literals/2)}
}

func (g *group) add(p permutation) {
	for _, m := range p {
		g.movers[m.From/2] = append(g.movers[m.From/2], int32(len(g.generators)))
	}
	g.generators = append(g.generators, p)
}

// substantial reports whether symmetry is worth a run of its own. A variable is mobile
// if it can go to its negation or to two others. Circuits are full of local symmetries
// and mirrored halves, whose breaking only disturbs a solver.
func substantial(mobile, used int) bool { return 3*mobile >= used }

func occurs(set *clauseset.Set, literal int32) bool { return occurrences(set, literal) > 0 }

// occurrences counts the clauses that have a literal or its negation.
func occurrences(set *clauseset.Set, literal int32) int {
	return len(set.Holding(literal)) + len(set.Holding(literal^1))
}
