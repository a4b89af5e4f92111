package symmetry

// Isolating one literal after another, until refinement tells all apart, walks down a
// chain of ever smaller groups (Sims 1970). Cell by cell, the variables are ordered as
// they become fixed on this walk, and the next literal is always one that the earliest
// splits put closest to those before it.
//
// So the order follows the structure, whatever the numbering: in a matrix it runs along
// a row, then through the other rows, each in the same order of columns, which is what
// makes breaking strong (Flener and others 2002; Anders, Brenner and Rattan 2024).

import (
	"cmp"
	"slices"
)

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
	before := p.mark()
	for _, s := range cells {
		for place := s.end - 1; place > s.start; {
			if p.size[p.vertices[p.at[place]].cell] == 1 {
				place--
				continue
			}
			cell := smallFragment(p, p.splits[before.splits:], smallestNear(p, s, place))
			l, start := p.at[cell+p.size[cell]-1], len(trace)
			before = p.mark()
			p.isolate(l, record)
			for _, fixed := range p.fixed[before.fixed:] {
				c.levelOf[p.at[fixed]] = int32(len(c.levels))
			}
			c.levels = append(c.levels, level{l, cell, before, trace[start:]})
		}
	}
	c.leaf = slices.Clone(p.at[:p.literals])
	for _, s := range cells {
		start := len(c.order)
		for place := s.end - 1; place >= s.start; place-- {
			l := c.leaf[place]
			if negation := p.vertices[l^1].place; negation < place || negation >= s.end {
				c.order = append(c.order, l)
			}
		}
		slices.SortStableFunc(c.order[start:], func(a, b int32) int { return cmp.Compare(c.levelOf[a], c.levelOf[b]) })
	}
	for i, l := range c.order {
		c.rank[l], c.rank[l^1] = int32(i), int32(i+len(c.order))
	}
	return c
}

// smallestNear returns the smallest cell that can be split, among a few from a place down.
// A literal of a small cell settles little that is new, such as one more vertex of a graph,
// so the generators swap single things.
func smallestNear(p *partition, s span, place int32) int32 {
	best := p.vertices[p.at[place]].cell
	for cell, looks := best, 32; cell > s.start && looks > 0; looks-- {
		if cell = p.vertices[p.at[cell-1]].cell; p.size[cell] > 1 && p.size[cell] < p.size[best] {
			best = cell
		}
	}
	return best
}

// smallFragment prefers a far smaller cell that the last level has split off. A swap is
// complete only when those are settled, so each search would else walk all of the large cell.
func smallFragment(p *partition, fragments []int32, cell int32) int32 {
	for _, fragment := range fragments {
		if fragment < p.literals && p.size[fragment] > 1 && 16*p.size[fragment] <= p.size[cell] {
			return fragment
		}
	}
	return cell
}
