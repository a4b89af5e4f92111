package symmetry

// A comparison is decided by its first few variables, so those should be the ones that
// constrain each other most: then it fixes their values outright. In graph colouring
// this amounts to the usual trick of colouring a large clique first (Van Gelder 2008).

import (
	"cmp"
	"math"
	"slices"

	"satfolio/internal/steps/symmetry/clauseset"
)

// span is a cell of the first refinement, which later ones divide.
type span struct {
	start, end int32
	signless   bool    // it has its literals' negations too
	weight     float64 // of one of its variables
}

// rankCells lists the cells that symmetries may move, the weightiest first. Of a cell
// and its negation it takes the one whose literals constrain more when true.
func rankCells(set *clauseset.Set, p *partition) (cells []span) {
	for cell := int32(0); cell < p.literals; cell += p.size[cell] {
		l := p.at[cell]
		if p.size[cell] == 1 || !occurs(set, l) {
			continue
		}
		own, other, negation := pressure(set, l^1), pressure(set, l), p.vertices[l^1].cell
		if own > other || own == other && cell <= negation {
			cells = append(cells, span{cell, cell + p.size[cell], cell == negation, own + other})
		}
	}
	slices.SortStableFunc(cells, func(a, b span) int { return cmp.Compare(b.weight, a.weight) })
	return cells
}

// pressure weighs a literal's clauses, short ones most (Jeroslow and Wang 1990).
// The sum is exact, so it is the same for literals that look alike.
func pressure(set *clauseset.Set, literal int32) (sum float64) {
	for _, i := range set.Holding(literal) {
		sum += math.Ldexp(1, -min(len(set.At(i)), 20))
	}
	return sum
}

// mobileIn bounds how many variables are mobile.
func mobileIn(cells []span) (count int) {
	for _, c := range cells {
		if size := int(c.end - c.start); c.signless {
			count += size / 2
		} else if size > 2 {
			count += size
		}
	}
	return count
}

// tighten reorders the first cells, so that each is the one that those before it
// exclude most, by binary clauses.
func tighten(p *partition, cells []span) []span {
	excluded := make([]int, p.literals) // by cell: how often its first literal is
	for i := range min(len(cells), compared) {
		best := i
		for k := i; k < len(cells); k++ {
			if excluded[cells[k].start] > excluded[cells[best].start] {
				best = k
			}
		}
		chosen := cells[best]
		copy(cells[i+1:], cells[i:best])
		cells[i] = chosen
		for _, l := range p.members(chosen.start) {
			for _, w := range p.neighbours(l ^ 1) {
				if w < p.literals {
					excluded[p.vertices[w^1].place]++
				}
			}
		}
	}
	return cells
}
