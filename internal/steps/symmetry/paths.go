package symmetry

// A path is a list of swaps that leads along a row of literals. Each exchanges two
// neighbours in the row, and leaves the rest of it alone.

import "slices"

// paths follows each usable swap from the first unsorted literal that it moves.
func (s *sorter) paths() (paths [][]*swap) {
	for i := range s.swaps {
		w := &s.swaps[i]
		for len(w.literals) > 0 && s.sorted[w.literals[0]/2] {
			w.literals = w.literals[1:]
		}
		if s.work, w.width = s.work+1, 0; w.usable && len(w.literals) > 0 {
			steps := 4 * len(s.swaps) // enough for a row with a few dead ends beside it
			path := s.follow(w.literals[0], w, &steps)
			slices.Reverse(path)
			paths = append(paths, path)
		}
	}
	for _, path := range paths {
		for _, w := range path {
			w.width = max(w.width, len(path))
		}
	}
	return paths
}

// follow returns, backwards, the longest path that goes on from a literal by a swap.
func (s *sorter) follow(literal int32, w *swap, steps *int) (best []*swap) {
	next := w.of(literal)
	s.work += 8 + len(s.movers[literal/2]) + len(s.movers[next/2])
	if *steps--; next == literal^1 || s.moversOnPath(next) > 0 {
		return nil
	}
	s.block(literal, w, 1)
	for _, i := range s.movers[next/2] {
		if other := &s.swaps[i]; other.usable && other.blocked == 0 && *steps > 0 {
			if path := s.follow(next, other, steps); len(path) > len(best) {
				best = path
			}
		}
	}
	s.block(literal, w, -1)
	return append(best, w)
}

// block enters a literal, and the swap that leads on from it, into the path. With -1 it takes them out.
func (s *sorter) block(literal int32, w *swap, change int) {
	w.onPath = change > 0
	for _, i := range s.movers[literal/2] {
		s.swaps[i].blocked += change
	}
}

func (s *sorter) moversOnPath(literal int32) (count int) {
	for _, i := range s.movers[literal/2] {
		if s.swaps[i].onPath {
			count++
		}
	}
	return count
}

// row returns the literals that a path leads along from the first, or nil if its swaps do more to them.
func (s *sorter) row(first int32, path []*swap) []int32 {
	if s.work++; s.sorted[first/2] || s.moversOnPath(first) != 1 {
		return nil
	}
	row := []int32{first}
	for k, w := range path {
		next := w.of(row[k])
		if s.work += 8; next/2 == row[k]/2 || s.moversOnPath(next) != min(2, len(path)-k) {
			return nil
		}
		row = append(row, next)
	}
	return row
}
