package symmetry

// Isolating one literal after another, until refinement tells all apart, walks down a
// chain of ever smaller groups (Sims 1970). The variables are ordered as they become
// fixed on this walk, and the next literal is always one that the earliest splits put
// closest to those before it. So the order follows the structure, whatever the
// numbering: in a matrix it runs along a row, then through the other rows, each in the
// same order of columns, which is what makes breaking strong (Anders, Brenner and
// Rattan 2024).

import (
	"cmp"
	"math"
	"slices"

	"satfolio/internal/prepare/symmetry/clauseset"
)

// span is a cell of the first refinement, which later ones divide.
type span struct{ start, end int32 }

// rankCells lists the cells that symmetries may move, the most telling first. Of a cell
// and its negation it takes the one whose literals constrain more when true.
func rankCells(set *clauseset.Set, p *partition) []span {
	type weighed struct {
		span
		weight float64
	}
	var cells []weighed
	for cell := int32(0); cell < p.literals; cell += p.size[cell] {
		l := p.at[cell]
		if p.size[cell] == 1 || !occurs(set, l) {
			continue
		}
		own, other := pressure(set, l^1), pressure(set, l)
		if own > other || own == other && cell <= p.vertices[l^1].cell {
			cells = append(cells, weighed{span{cell, cell + p.size[cell]}, own + other})
		}
	}
	slices.SortStableFunc(cells, func(a, b weighed) int {
		return cmp.Or(cmp.Compare(b.end-b.start, a.end-a.start), cmp.Compare(b.weight, a.weight))
	})
	spans := make([]span, len(cells))
	for i, c := range cells {
		spans[i] = c.span
	}
	return spans
}

// pressure weighs a literal's clauses, short ones most (Jeroslow and Wang 1990).
// The sum is exact, so it is the same for literals that look alike.
func pressure(set *clauseset.Set, literal int32) (sum float64) {
	for _, i := range set.Holding(literal) {
		sum += math.Ldexp(1, -min(len(set.At(i)), 20))
	}
	return sum
}

func variablesIn(p *partition, cells []span) (count int) {
	for _, c := range cells {
		if p.vertices[p.at[c.start]^1].cell == c.start {
			count += int(c.end-c.start) / 2
		} else {
			count += int(c.end - c.start)
		}
	}
	return count
}

// level is one step of the walk.
type level struct {
	literal, cell int32
	before        mark
	trace         []uint32 // how the refinement went, which a symmetry must repeat
}

type chain struct {
	levels  []level
	leaf    []int32 // the literal at each place, at the walk's end
	levelOf []int32 // by literal: the level that fixes it
	order   []int32 // a literal of each movable variable; true is the better value
	rank    []int32 // by literal: its place in the order, and the negations after all that
}

// newChain walks down, and leaves the partition at the bottom.
func newChain(p *partition, cells []span) *chain {
	c := &chain{levelOf: make([]int32, p.literals), rank: make([]int32, p.literals)}
	var trace []uint32
	record := func(hash uint32) bool {
		trace = append(trace, hash)
		return true
	}
	for _, s := range cells {
		for place := s.end - 1; place > s.start; place-- {
			l := p.at[place]
			if cell := p.vertices[l].cell; p.size[cell] > 1 {
				before, start := p.mark(), len(trace)
				p.isolate(l, record)
				for _, fixed := range p.fixed[before.fixed:] {
					c.levelOf[p.at[fixed]] = int32(len(c.levels))
				}
				c.levels = append(c.levels, level{l, cell, before, trace[start:]})
			}
		}
	}
	c.leaf = slices.Clone(p.at[:p.literals])
	for _, s := range cells {
		for place := s.end - 1; place >= s.start; place-- {
			l := c.leaf[place]
			if negation := p.vertices[l^1].place; negation < place || negation >= s.end {
				c.order = append(c.order, l)
			}
		}
	}
	slices.SortStableFunc(c.order, func(a, b int32) int { return cmp.Compare(c.levelOf[a], c.levelOf[b]) })
	for i, l := range c.order {
		c.rank[l], c.rank[l^1] = int32(i), int32(i+len(c.order))
	}
	return c
}
