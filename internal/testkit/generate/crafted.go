package generate

import (
	"math/rand/v2"
	"slices"
)

// Graph is an undirected graph on the vertices 0 to Vertices-1.
type Graph struct {
	Vertices int
	Edges    [][2]int // the lower vertex first
}

// RandomGraph has each edge with the given probability.
func RandomGraph(seed uint64, vertices int, density float64) Graph {
	random, g := rand.New(rand.NewPCG(seed, 2)), Graph{Vertices: vertices}
	for v := range vertices {
		for u := range v {
			if random.Float64() < density {
				g.Edges = append(g.Edges, [2]int{u, v})
			}
		}
	}
	return g
}

// choices gives each row one of the columns at least, and returns a cell's variable.
func (f *Formula) choices(rows, columns int) func(row, column int) int {
	first := f.Variables + 1
	f.Variables += rows * columns
	cell := func(row, column int) int { return first + row*columns + column }
	for row := range rows {
		var some []int
		for column := range columns {
			some = append(some, cell(row, column))
		}
		f.Clauses = append(f.Clauses, some)
	}
	return cell
}

// GraphColouring asks for colours that differ along every edge. The colours are interchangeable.
func GraphColouring(g Graph, colours int) (f Formula) {
	has := f.choices(g.Vertices, colours)
	for _, edge := range g.Edges {
		for colour := range colours {
			f.Clauses = append(f.Clauses, []int{-has(edge[0], colour), -has(edge[1], colour)})
		}
	}
	return f
}

// Clique asks for so many vertices that are all neighbours. They may come in any order.
func Clique(g Graph, size int) (f Formula) {
	is := f.choices(size, g.Vertices)
	for u := range g.Vertices {
		for v := range g.Vertices {
			if slices.Contains(g.Edges, [2]int{min(u, v), max(u, v)}) {
				continue
			}
			for member := range size {
				for other := range member {
					f.Clauses = append(f.Clauses, []int{-is(member, u), -is(other, v)})
				}
			}
		}
	}
	return f
}

// Ramsey asks for a graph with no clique of one size and no independent set of another.
func Ramsey(vertices, clique, independent int) Formula {
	f := Formula{Variables: vertices * (vertices - 1) / 2}
	var forbid func(chosen, clause []int, from, size, sign int)
	forbid = func(chosen, clause []int, from, size, sign int) {
		if len(chosen) == size {
			f.Clauses = append(f.Clauses, clause)
			return
		}
		for v := from; v < vertices; v++ {
			longer := slices.Clone(clause)
			for _, u := range chosen {
				longer = append(longer, sign*(v*(v-1)/2+u+1))
			}
			forbid(append(chosen, v), longer, v+1, size, sign)
		}
	}
	forbid(nil, nil, 0, clique, -1)
	forbid(nil, nil, 0, independent, 1)
	return f
}

// Tseitin asks for edges of a random graph of degree four, such that every vertex has
// an even number, but for so many that have an odd one. It is satisfiable if those are even
// in number. Flipping the edges of a cycle is a symmetry.
func Tseitin(seed uint64, vertices, odd int) Formula {
	random, f := rand.New(rand.NewPCG(seed, 3)), Formula{}
	edges := make([][]int, vertices)
	for range 2 {
		tour := random.Perm(vertices)
		for i, u := range tour {
			f.Variables++
			v := tour[(i+1)%vertices]
			edges[u], edges[v] = append(edges[u], f.Variables), append(edges[v], f.Variables)
		}
	}
	for v, around := range edges {
		for row := range 1 << len(around) {
			clause, wrong := slices.Clone(around), v < odd
			for i := range clause {
				if row>>i&1 == 1 {
					clause[i], wrong = -clause[i], !wrong
				}
			}
			if wrong {
				f.Clauses = append(f.Clauses, clause)
			}
		}
	}
	return f
}
