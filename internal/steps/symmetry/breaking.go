package symmetry

// Every clause here holds in one and the same model: the one whose values, read along
// the order, are lexicographically greatest. It is no worse than its image under a
// generator, which takes three clauses a variable to say (Aloul, Sakallah and Markov
// 2006). And if symmetries that fix all before a literal can send it to another, then
// it is true whenever the other is (Devriendt, Bogaerts, Bruynooghe and Denecker 2016).
// Nothing is taken on trust from the search but that the generators were confirmed.

import (
	"cmp"
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps/symmetry/clauseset"
)

// compared is how many variables a comparison covers: later ones rarely decide it.
const compared = 128

type breaker struct {
	f        *cnf.Clauses
	order    []int32
	position []int32 // by variable
}

// breakSymmetries adds the clauses. The order has every variable that a generator moves.
func breakSymmetries(f *cnf.Clauses, order []int32, generators []permutation) {
	b := &breaker{f: f, order: order, position: make([]int32, f.Variables)}
	for i, l := range order {
		b.position[l/2] = int32(i)
	}
	for _, g := range generators {
		b.align(g)
	}
	// The latest first, so that at each generator all so far fix what precedes its first move.
	slices.SortStableFunc(generators, func(g, h permutation) int { return b.compare(h[0], g[0]) })
	reached := newOrbits(2 * f.Variables)
	allowance := f.Literals() // keeps the result linear in the formula
	for i, g := range generators {
		reached.add(g)
		if first := g[0].From; i+1 == len(generators) || generators[i+1][0].From != first {
			b.leadOrbit(first, reached, allowance/len(generators)+compared)
		}
		b.leadImage(g)
	}
}

func (b *breaker) compare(m, n clauseset.Move) int {
	return cmp.Compare(b.position[m.From/2], b.position[n.From/2])
}

// align restates a generator's moves from the literals of the order, and in that order.
func (b *breaker) align(g []clauseset.Move) {
	for i, m := range g {
		sign := (m.From ^ b.order[b.position[m.From/2]]) & 1
		g[i] = clauseset.Move{From: m.From ^ sign, To: m.To ^ sign}
	}
	slices.SortFunc(g, b.compare)
}

// leadOrbit says that a literal is true if another of its orbit is, for at most so many.
func (b *breaker) leadOrbit(first int32, reached orbits, most int) {
	if reached.find(first) == reached.find(first^1) {
		b.f.Add(clauseset.ToDIMACS(first))
		return
	}
	for l := reached.next[first]; l != first && most > 0; l, most = reached.next[l], most-1 {
		b.f.Add(clauseset.ToDIMACS(first), -clauseset.ToDIMACS(l))
	}
}

// leadImage says that the assignment is no worse than its image under a generator.
func (b *breaker) leadImage(g []clauseset.Move) {
	var equal cnf.Dense // true if all so far equal their images; 0 before the first
	add := func(x, y cnf.Dense) {
		if equal == 0 {
			b.f.Add(x, y)
		} else {
			b.f.Add(-equal, x, y)
		}
	}
	deciding := b.deciding(g)
	for i, m := range deciding {
		own, image := clauseset.ToDIMACS(m.From), clauseset.ToDIMACS(m.To)
		if own == -image {
			if equal != 0 { // else leadOrbit says it
				b.f.Add(-equal, own)
			}
			return
		}
		add(own, -image)
		if i+1 < len(deciding) {
			next := b.f.NewVariable()
			add(own, next)
			add(-image, next)
			equal = next
		}
	}
}

// deciding lists the first moves that can decide a comparison. The second half of a
// swap cannot: it is reached only if the first half was equal.
func (b *breaker) deciding(g []clauseset.Move) (moves []clauseset.Move) {
	for _, m := range g {
		if slices.Contains(moves, clauseset.Move{From: m.To, To: m.From}) ||
			slices.Contains(moves, clauseset.Move{From: m.To ^ 1, To: m.From ^ 1}) {
			continue
		}
		if moves = append(moves, m); len(moves) == compared {
			break
		}
	}
	return moves
}
