package symmetry

// If symmetries can send a literal to each literal of a clause, some model makes it true:
// take any model, and the symmetry that leads to a true one (Anders, Codel and Heule 2026).
// A literal and its negation count as such a clause. The proof says for each other literal
// of the clause that it implies ours, with that symmetry as the witness.

import (
	"cmp"
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps"
	"satfolio/internal/steps/symmetry/clauseset"
)

type fixer struct {
	*group
	values *assignment
	lemmas *steps.Lemmas
	// By generator: it does not map the values so far to themselves, so it is no symmetry of what is left.
	broken  []bool
	refuted bool
}

// fix finds values that some model has, if there is a model at all.
func fix(g *group, lemmas *steps.Lemmas, limit int) *fixer {
	x := &fixer{group: g, values: newAssignment(g.set), lemmas: lemmas, broken: make([]bool, len(g.generators))}
	for _, l := range g.flipped {
		x.fix(l, []int32{l ^ 1})
	}
	for known := -1; known < len(x.values.trail) && !x.refuted; {
		known = len(x.values.trail)
		for _, c := range x.candidates(limit) {
			if x.values.work < limit {
				x.fix(c.literal, c.others)
			}
		}
	}
	return x
}

// remaining returns the known symmetries of the clauses that the values leave.
func (x *fixer) remaining() *group {
	g := newGroup(x.set, x.order)
	for i, p := range x.generators {
		if p = x.narrowed(p); !x.broken[i] && len(p) > 0 {
			g.add(p)
		}
	}
	return g
}

// narrowed is an unbroken symmetry without the variables that are settled or in no clause any more.
func (x *fixer) narrowed(p permutation) permutation {
	return slices.DeleteFunc(slices.Clone(p), func(m clauseset.Move) bool { return !x.values.matters(m.From) })
}

type candidate struct {
	literal int32
	others  []int32
	settles int // how many more variables get a value with it
}

// candidates lists the literals worth fixing, the best first. Of each orbit it tries the
// first in the order, since the fewest generators move that.
func (x *fixer) candidates(limit int) (found []candidate) {
	reached, sizes := newOrbits(x.set.Literals), make([]int, x.set.Literals)
	for i, g := range x.generators {
		if !x.broken[i] {
			reached.add(g)
			x.values.work += 4 * len(g)
		}
	}
	for l := range int32(x.set.Literals) {
		sizes[reached.find(l)]++
	}
	x.values.work += 2 * x.set.Literals
	for _, first := range x.order {
		for _, l := range [2]int32{first, first ^ 1} {
			size := sizes[reached.find(l)]
			if sizes[reached.find(l)] = 0; size < 2 || !x.values.matters(l) || x.values.work > limit {
				continue
			}
			if others := x.clauseWithin(reached, l); others != nil {
				if settles := x.probe(l); isWorthFixing(settles, size) {
					found = append(found, candidate{l, others, settles})
				}
			}
		}
	}
	slices.SortStableFunc(found, func(a, b candidate) int { return cmp.Compare(b.settles, a.settles) })
	return found
}

// isWorthFixing weighs what a literal settles against its orbit, by whose size it divides
// the group. A pigeon in a hole settles a row and a column of a matrix, which pays. An edge
// in a graph settles nothing, and uses up symmetry that sorting makes more of.
func isWorthFixing(settles, orbit int) bool { return orbit <= 2+4*settles*settles }

// clauseWithin returns the other free literals of a shortest clause that has the literal and lies in its orbit.
func (x *fixer) clauseWithin(reached orbits, literal int32) (others []int32) {
	orbit, best := reached.find(literal), int32(-1)
	if reached.find(literal^1) == orbit {
		return []int32{literal ^ 1}
	}
	outside := func(l int32) bool {
		x.values.work++
		return !x.values.holds[l^1] && reached.find(l) != orbit
	}
	for _, i := range x.set.Holding(literal) {
		if (best < 0 || x.values.open[i] < x.values.open[best]) && !slices.ContainsFunc(x.set.At(i), outside) {
			best = i
		}
	}
	if best < 0 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(x.set.At(best)), func(l int32) bool { return l == literal || x.values.holds[l^1] })
}

// probe counts the variables that a literal settles besides its own. A conflict settles all.
func (x *fixer) probe(literal int32) int {
	known := len(x.values.trail)
	defer x.values.undo(known)
	if !x.values.settle(literal) {
		return x.set.Literals
	}
	return len(x.values.trail) - known - 1
}

// fix makes a literal true, if unbroken generators still lead from it to the others of its clause.
func (x *fixer) fix(literal int32, others []int32) {
	if x.refuted || !x.values.matters(literal) {
		return
	}
	routes := x.routes(literal, others)
	if routes == nil {
		return
	}
	if x.lemmas != nil {
		x.prove(routes, literal, others)
	}
	known := len(x.values.trail)
	if x.refuted = !x.values.settle(literal); x.refuted {
		x.values.undo(known + 1)
	}
	for _, l := range x.values.trail[known:] {
		if x.lemmas != nil {
			x.lemmas.Add(clauseset.ToDIMACS(l))
		}
		for _, i := range x.movers[l/2] {
			x.broken[i] = x.broken[i] || !x.values.holds[x.generators[i].of(l)]
		}
	}
}

// route is the last leg of a way to a literal.
type route struct {
	from      int32
	generator permutation
	whole     permutation // leads all the way; made when it is needed
}

// routes searches the orbit breadth first until it has reached all the targets, or returns nil.
func (x *fixer) routes(start int32, targets []int32) map[int32]*route {
	routes, queue := map[int32]*route{start: nil}, []int32{start}
	for _, target := range targets {
		for ; routes[target] == nil; queue = queue[1:] {
			if len(queue) == 0 {
				return nil
			}
			for _, i := range x.movers[queue[0]/2] {
				to := x.generators[i].of(queue[0])
				if x.values.work += 16; !x.broken[i] && to != start && routes[to] == nil {
					routes[to], queue = &route{from: queue[0], generator: x.generators[i]}, append(queue, to)
				}
			}
		}
	}
	return routes
}

// prove adds the lemmas from which the literal follows by propagation.
func (x *fixer) prove(routes map[int32]*route, literal int32, others []int32) {
	var leadTo func(l int32) permutation
	leadTo = func(l int32) permutation {
		r := routes[l]
		switch {
		case r.whole != nil:
		case r.from == literal:
			r.whole = r.generator
		case r.generator.of(literal) == literal:
			// A swap stays a swap this way, so the checker has few clauses to look at.
			r.whole = leadTo(r.from).renamed(r.generator)
		default:
			r.whole = leadTo(r.from).then(r.generator)
		}
		return r.whole
	}
	for _, other := range others {
		moves := x.narrowed(leadTo(other))
		x.values.work += 8 * len(moves)
		x.lemmas.AddWitnessed(moves.witness(), slices.Compact([]cnf.Dense{clauseset.ToDIMACS(literal), -clauseset.ToDIMACS(other)})...)
	}
}
