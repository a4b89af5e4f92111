package symmetry

// Where generators swap neighbouring columns of a matrix of literals, some model has the
// columns in lexicographic order. To keep that order, later swaps must either leave the
// matrix alone, or be the same ones and apply only to columns that are equal. So in a graph
// we sort the edges of one vertex, then those of the next among vertices that are still
// alike, and so on. These are lex-leader clauses as in breaking.go, but only such as sortproof.go can prove.

import (
	"cmp"
	"math"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps"
	"satfolio/internal/steps/symmetry/clauseset"
)

// swap is a generator that is its own inverse.
type swap struct {
	permutation
	usable   bool
	literals []int32 // what it moves, in the order
	// It has exchanged so many pairs of sorted literals. The variable, if any, is true where all those are equal.
	pairs int
	equal cnf.Dense

	width   int // of the longest path that it is on
	onPath  bool
	blocked int // by how many literals of a path that it would disturb
}

// matrix has a swap between each two neighbouring columns, which leaves the other columns alone.
type matrix struct {
	swaps   []*swap
	columns [][]cnf.Dense
}

type sorter struct {
	*group
	swaps  []swap // by generator
	sorted []bool // by variable
	work   int
}

// sortColumns adds clauses that sort one matrix after another. It returns how many.
func sortColumns(g *group, f *cnf.Clauses, lemmas *steps.Lemmas, limit int) (matrices int) {
	s := &sorter{group: g, swaps: make([]swap, len(g.generators)), sorted: make([]bool, len(g.movers))}
	for i, p := range g.generators {
		s.swaps[i] = swap{permutation: p, usable: p.isSwap()}
	}
	for _, l := range g.order {
		for _, i := range g.movers[l/2] {
			if w := &s.swaps[i]; w.of(l) != l^1 {
				w.literals = append(w.literals, l)
			}
		}
	}
	for allowance := proofLimit(g.set.Size()); s.work < limit; matrices++ {
		path, wide := s.next()
		if len(path) == 0 {
			break
		}
		cost, rows := s.proofCost(path[0]), min(compared, len(path[0].literals)/2+1)
		for len(path) > 0 && cost(len(path)+1, rows) > allowance {
			path = path[:len(path)-1]
		}
		if len(path) == 0 {
			break
		}
		if 3*cost(len(path)+1, rows) > allowance {
			wide = math.MaxInt // few turns could follow, so this matrix gets all its rows
		}
		m := s.take(path, wide)
		m.sort(f, lemmas)
		allowance -= cost(len(m.columns), len(m.columns[0]))
	}
	return matrices
}

// next returns the swaps of the next matrix, and how many count as wide. Wide paths take
// turns, as the rows and the columns of a square should: the least used comes first.
func (s *sorter) next() (best []*swap, wide int) {
	paths, widest := s.paths(), 0
	for _, path := range paths {
		widest = max(widest, len(path))
	}
	wide = min(widest, max(3, widest/3))
	for _, path := range paths {
		if len(path) >= wide && (best == nil || cmp.Or(best[0].pairs-path[0].pairs, len(path)-len(best)) > 0) {
			best = path
		}
	}
	return best, wide
}

// take makes a matrix of the rows along which a path leads, and gives up the other swaps that move them.
// It stops at a row that costs a wide path a swap.
func (s *sorter) take(path []*swap, wide int) matrix {
	m, room := matrix{path, make([][]cnf.Dense, len(path)+1)}, compared
	for _, w := range path {
		w.onPath, room = true, min(room, compared-w.pairs)
	}
	for _, first := range path[0].literals {
		if len(m.columns[0]) == room {
			break
		}
		for k, l := range s.row(first, path) {
			m.columns[k], s.sorted[l/2] = append(m.columns[k], clauseset.ToDIMACS(l)), true
			for _, i := range s.movers[l/2] {
				if w := &s.swaps[i]; w.usable && !w.onPath {
					if w.usable = false; w.width >= wide {
						room = len(m.columns[k])
					}
				}
			}
		}
	}
	for _, w := range path {
		w.pairs += len(m.columns[0])
		w.onPath, w.usable = false, w.pairs < compared
	}
	return m
}

// proofCost estimates the proof for a matrix with swaps like this one. Each two columns take
// a comparison, and a witness that moves the columns between them.
func (s *sorter) proofCost(w *swap) func(columns, rows int) int {
	moved := 0
	for _, m := range w.permutation {
		moved += workPerPair + occurrences(s.set, m.From)
	}
	s.work += len(w.permutation)
	return func(columns, rows int) int {
		cost := float64(columns*columns) * (float64(columns)*float64(moved+2*rows*workPerPair)/12 + float64(rows*workPerRow)/2)
		return int(min(cost, 1<<60))
	}
}
