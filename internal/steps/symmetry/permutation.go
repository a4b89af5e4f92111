package symmetry

import (
	"cmp"
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps"
	"satfolio/internal/steps/symmetry/clauseset"
)

// permutation has a move for each variable that it moves: from the positive literal, in rising order.
type permutation []clauseset.Move

// permutationOf restates moves, in place.
func permutationOf(moves []clauseset.Move) permutation {
	for i, m := range moves {
		moves[i] = clauseset.Move{From: m.From &^ 1, To: m.To ^ m.From&1}
	}
	slices.SortFunc(moves, func(m, n clauseset.Move) int { return cmp.Compare(m.From, n.From) })
	return moves
}

func (p permutation) of(literal int32) int32 {
	i, moved := slices.BinarySearchFunc(p, literal&^1, func(m clauseset.Move, l int32) int { return cmp.Compare(m.From, l) })
	if !moved {
		return literal
	}
	return p[i].To ^ literal&1
}

// then applies p, and q to the result.
func (p permutation) then(q permutation) (product permutation) {
	for rest := q; len(p)+len(rest) > 0; {
		var m clauseset.Move
		switch {
		case len(p) == 0 || len(rest) > 0 && rest[0].From < p[0].From:
			m, rest = rest[0], rest[1:]
		case len(rest) > 0 && rest[0].From == p[0].From:
			rest = rest[1:]
			fallthrough
		default:
			m, p = clauseset.Move{From: p[0].From, To: q.of(p[0].To)}, p[1:]
		}
		if m.From != m.To {
			product = append(product, m)
		}
	}
	return product
}

// renamed does to the images under q what p does to the literals themselves.
func (p permutation) renamed(q permutation) permutation {
	moves := make([]clauseset.Move, len(p))
	for i, m := range p {
		moves[i] = clauseset.Move{From: q.of(m.From), To: q.of(m.To)}
	}
	return permutationOf(moves)
}

func (p permutation) isSwap() bool {
	return !slices.ContainsFunc(p, func(m clauseset.Move) bool { return p.of(m.To) != m.From })
}

func (p permutation) witness() (w steps.Witness) {
	for _, m := range p {
		w = append(w, [2]cnf.Dense{clauseset.ToDIMACS(m.From), clauseset.ToDIMACS(m.To)})
	}
	return w
}
