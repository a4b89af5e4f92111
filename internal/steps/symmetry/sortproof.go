package symmetry

// The proof is an insertion sort. With the columns before it in order, a column is compared
// with each of them in turn. If it is greater, the witness moves it there and shifts the rest,
// along with the variables of their comparisons, so no lemma needs order to be transitive.

import (
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/steps"
)

// comparison has a variable for each row, which says that one column must be no less
// than the other from there on, and one more for beyond the last.
type comparison []cnf.Dense

func newComparison(f *cnf.Clauses, rows int) (c comparison) {
	for range rows + 1 {
		c = append(c, f.NewVariable())
	}
	return c
}

func (c comparison) negated() (negations comparison) {
	for _, l := range c {
		negations = append(negations, -l)
	}
	return negations
}

// addRow gives the clauses of a row. From the last row up, each is blocked on its first literal.
func (c comparison) addRow(add func(...cnf.Dense), row int, greater, less []cnf.Dense, unless ...cnf.Dense) {
	a, b, next := greater[row], less[row], c[row+1]
	for _, clause := range [][]cnf.Dense{{-c[row], a, -b}, {-c[row], a, next}, {-c[row], -b, next}} {
		add(append(clause, unless...)...)
	}
}

// sort adds the clauses that put the columns in order, and their proof.
func (m matrix) sort(f *cnf.Clauses, lemmas *steps.Lemmas) {
	add := func(clause ...cnf.Dense) {
		f.Add(clause...)
		lemmas.Add(clause...)
	}
	rows := len(m.columns[0])
	var neighbours []comparison
	for k := range m.swaps {
		c := newComparison(f, rows)
		for row := rows - 1; row > 0; row-- {
			c.addRow(add, row, m.columns[k], m.columns[k+1])
		}
		c.addRow(add, 0, m.columns[k], m.columns[k+1], differing(m.swaps[k:k+1])...)
		neighbours = append(neighbours, c)
		m.insert(neighbours, lemmas, &cnf.Clauses{Variables: f.Variables})
		f.Add(c[0])
	}
	// The next matrix needs the converse: a variable is true only where all rows before it are equal.
	for k, c := range neighbours {
		w := m.swaps[k]
		for row, equal := range c[1:] {
			if w.equal != 0 {
				lemmas.Add(-equal, w.equal)
			}
			lemmas.Add(-equal, -m.columns[k][row], m.columns[k+1][row])
			w.equal = equal
		}
	}
}

// differing lists literals of which one is true if one of the swaps would disturb an earlier matrix.
func differing(swaps []*swap) (literals []cnf.Dense) {
	for _, w := range swaps {
		if w.equal != 0 {
			literals = append(literals, -w.equal)
		}
	}
	return literals
}

// insert proves the first variable of the last comparison, given that of the others. Each
// witness makes it true, which satisfies all the scaffolding, whose variables come from spare.
func (m matrix) insert(neighbours []comparison, lemmas *steps.Lemmas, spare *cnf.Clauses) {
	last := len(neighbours)
	done, column := neighbours[last-1][0], m.columns[last]
	var shift permutation
	for _, w := range slices.Backward(m.swaps[:last]) {
		shift = w.then(shift)
	}
	var previous comparison
	var old, scaffold [][]cnf.Dense
	add := func(clause ...cnf.Dense) {
		lemmas.Add(clause...)
		scaffold = append(scaffold, clause)
	}
	remove := func() {
		for _, clause := range old {
			lemmas.AddDeletion(clause...)
		}
		old, scaffold = scaffold, nil
	}
	for k := range last {
		c := newComparison(spare, len(column))
		opposite := c.negated()
		for row := len(column) - 1; row >= 0; row-- {
			c.addRow(add, row, m.columns[k], column, done)
			opposite.addRow(add, row, column, m.columns[k], done)
		}
		witness := shift.witness()
		if k > 0 {
			neighbours[k-1].replace(&witness, previous)
		}
		neighbours[k].replace(&witness, opposite)
		for later := k + 1; later < last; later++ {
			neighbours[later].replace(&witness, neighbours[later-1])
		}
		lemma := append([]cnf.Dense{done, c[0]}, differing(m.swaps[k:last])...)
		lemmas.AddWitnessed(witness, lemma...)
		scaffold = append(scaffold, lemma)
		remove()
		previous, shift = c, m.swaps[k].then(shift)
	}
	var witness steps.Witness
	neighbours[last-1].replace(&witness, previous)
	lemmas.AddWitnessed(witness, done)
	remove()
}

// replace has a witness put another comparison's variables in place of these, but for the first, which is true.
func (c comparison) replace(witness *steps.Witness, other comparison) {
	for row := 1; row < len(c); row++ {
		*witness = append(*witness, [2]cnf.Dense{c[row], other[row]})
	}
}
