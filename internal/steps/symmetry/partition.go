package symmetry

// The symmetries of a formula are those of a graph with a vertex for each literal and
// each long clause; a binary clause is an edge (Aloul, Ramani, Markov and Sakallah 2003).
// Refinement splits cells of vertices until all in a cell have equally many neighbours in
// every other. It never separates what a symmetry can exchange, and as the largest part of
// a split need not split others, it visits an edge only logarithmically often (Hopcroft
// 1971; McKay 1981). Unlike the rounds of structure.Colours, it is exact and can be undone.

import (
	"slices"

	"satfolio/internal/formula/hashing"
	"satfolio/internal/steps/symmetry/clauseset"
)

// negationWeight tells a literal's tie to its negation from any number of usual edges.
const negationWeight = 1 << 30

// graph lists each vertex's neighbours. The literals come first.
type graph struct {
	literals      int32
	edges, starts []int32
}

func newGraph(set *clauseset.Set) graph {
	g := graph{literals: int32(set.Literals)}
	vertexOf, vertices, edges := make([]int32, set.Len()), g.literals, set.Size()
	for i := range int32(set.Len()) {
		if length := len(set.At(i)); length != 2 {
			vertexOf[i], vertices, edges = vertices, vertices+1, edges+length
		}
	}
	g.edges, g.starts = make([]int32, 0, edges), make([]int32, 1, vertices+1)
	for l := range g.literals {
		for _, i := range set.Holding(l) {
			neighbour := vertexOf[i]
			if neighbour == 0 {
				neighbour = set.At(i)[0] ^ set.At(i)[1] ^ l
			}
			g.edges = append(g.edges, neighbour)
		}
		g.starts = append(g.starts, int32(len(g.edges)))
	}
	for i, vertex := range vertexOf {
		if vertex != 0 {
			g.edges = append(g.edges, set.At(int32(i))...)
			g.starts = append(g.starts, int32(len(g.edges)))
		}
	}
	return g
}

func (g *graph) neighbours(v int32) []int32 { return g.edges[g.starts[v]:g.starts[v+1]] }

// partition is an ordered partition of a graph's vertices whose splits can be undone.
// A cell is a range of places, named by the first. Where cells lie depends only on
// the graph's structure, never on its numbering.
type partition struct {
	graph
	at, size, hits []int32 // by place: the vertex; a cell's size; how much of it is touched
	queued         []bool  // by cell
	vertices       []vertex

	splits []int32 // the cells made, in order
	fixed  []int32 // the places of literals that are alone in their cell, in order
	work   int

	queue, touched, touchedCells []int32
	keys                         []uint64
}

type vertex struct{ place, cell, count int32 }

// mark is a state to return to.
type mark struct{ splits, fixed int }

// newPartition returns the refined partition of a set that is not empty.
func newPartition(set *clauseset.Set) *partition {
	g := newGraph(set)
	n := int32(len(g.starts) - 1)
	p := &partition{
		graph: g, at: make([]int32, n), size: make([]int32, n), hits: make([]int32, n),
		queued: make([]bool, n), vertices: make([]vertex, n),
		splits: make([]int32, 0, n), queue: make([]int32, 0, n), touched: make([]int32, 0, n),
	}
	for v := range n {
		cell := int32(0)
		if v >= g.literals {
			cell = g.literals
		}
		p.at[v], p.vertices[v] = v, vertex{place: v, cell: cell}
		p.size[cell]++
		p.enqueue(cell)
	}
	p.refine(func(uint32) bool { return true })
	return p
}

func (p *partition) members(cell int32) []int32 { return p.at[cell : cell+p.size[cell]] }

func (p *partition) mark() mark { return mark{len(p.splits), len(p.fixed)} }

func (p *partition) undo(m mark) {
	for _, cell := range slices.Backward(p.splits[m.splits:]) {
		into := p.vertices[p.at[cell-1]].cell
		for _, v := range p.members(cell) {
			p.vertices[v].cell = into
		}
		p.size[into] += p.size[cell]
		p.work += int(p.size[cell])
	}
	p.splits, p.fixed = p.splits[:m.splits], p.fixed[:m.fixed]
}

func (p *partition) enqueue(cell int32) {
	if !p.queued[cell] {
		p.queued[cell], p.queue = true, append(p.queue, cell)
	}
}

// isolate gives a literal a cell of its own, and refines.
func (p *partition) isolate(literal int32, step func(hash uint32) bool) bool {
	p.touch(literal, 1)
	p.splitTouched()
	return p.refine(step)
}

// refine splits cells until none can be, or until step, which sees a hash of each
// round of splits, refuses one.
func (p *partition) refine(step func(hash uint32) bool) bool {
	accepted := true
	for next := 0; next < len(p.queue); next++ { //nolint:intrange // the queue grows
		cell := p.queue[next]
		p.queued[cell] = false
		if !accepted {
			continue
		}
		for _, v := range p.members(cell) {
			neighbours := p.neighbours(v)
			for _, w := range neighbours {
				p.touch(w, 1)
			}
			if v < p.literals {
				p.touch(v^1, negationWeight)
			}
			p.work += len(neighbours) + 1
		}
		accepted = step(p.splitTouched())
	}
	p.queue = p.queue[:0]
	return accepted
}

func (p *partition) touch(v, weight int32) {
	x := &p.vertices[v]
	if x.count == 0 {
		if p.size[x.cell] == 1 {
			return
		}
		p.touched = append(p.touched, v)
	}
	x.count += weight
}

// splitTouched moves the touched vertices to the ends of their cells, and splits those.
func (p *partition) splitTouched() (hash uint32) {
	for _, v := range p.touched {
		x := &p.vertices[v]
		if p.hits[x.cell]++; p.hits[x.cell] == 1 {
			p.touchedCells = append(p.touchedCells, x.cell)
		}
		place := x.cell + p.size[x.cell] - p.hits[x.cell]
		other := p.at[place]
		p.at[x.place], p.vertices[other].place = other, x.place
		p.at[place], x.place = v, place
	}
	slices.Sort(p.touchedCells)
	for _, cell := range p.touchedCells {
		hash = hashing.Mix(hash + p.split(cell))
	}
	for _, v := range p.touched {
		p.vertices[v].count = 0
	}
	p.work += 2 * len(p.touched)
	p.touched, p.touchedCells = p.touched[:0], p.touchedCells[:0]
	return hash
}

// split divides a cell by its vertices' counts, the highest last.
func (p *partition) split(cell int32) (hash uint32) {
	end := cell + p.size[cell]
	first := end - p.hits[cell]
	p.hits[cell] = 0
	p.sortByCount(first, end)
	before, part, previous := len(p.splits), cell, int32(0)
	for place := first; place < end; place++ {
		x := &p.vertices[p.at[place]]
		if x.count != previous {
			previous, hash = x.count, hashing.Mix(hash+uint32(place))+uint32(x.count)
			if place > cell {
				p.size[part], part = place-part, place
				p.splits = append(p.splits, part)
			}
		}
		x.cell = part
	}
	p.size[part] = end - part
	if part != cell {
		p.announce(cell, p.splits[before:])
	}
	return hash
}

func (p *partition) sortByCount(first, end int32) {
	count := p.vertices[p.at[first]].count
	if !slices.ContainsFunc(p.at[first:end], func(v int32) bool { return p.vertices[v].count != count }) {
		return
	}
	p.keys = slices.Grow(p.keys[:0], int(end-first))
	for _, v := range p.at[first:end] {
		p.keys = append(p.keys, uint64(p.vertices[v].count)<<32|uint64(v))
	}
	slices.Sort(p.keys)
	for i, key := range p.keys {
		v, place := int32(key), first+int32(i)
		p.at[place], p.vertices[v].place = v, place
	}
	p.work += 4 * len(p.keys)
}

// announce queues the parts of a split cell, and notes the literals that it left alone.
func (p *partition) announce(cell int32, parts []int32) {
	spared := cell
	if !p.queued[cell] {
		for _, part := range parts {
			if p.size[part] > p.size[spared] {
				spared = part
			}
		}
	}
	note := func(part int32) {
		if part != spared {
			p.enqueue(part)
		}
		if part < p.literals && p.size[part] == 1 {
			p.fixed = append(p.fixed, part)
		}
	}
	for _, part := range slices.Backward(parts) {
		note(part)
	}
	note(cell)
}
