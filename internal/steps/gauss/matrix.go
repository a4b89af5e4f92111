package gauss

import (
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/structure"
	"satfolio/internal/steps/gf2"
)

// Work is counted in words read or written, each about a nanosecond.
const (
	baseWork       = 100_000_000
	workPerLiteral = 10
	workPerNewWord = 20 // fresh memory is dear, and this bounds it too
	workForTags    = 8  // times that of the matrix without them
)

// matrix has a row for each XOR. From the highest column down come the variables, the sum and the tags.
type matrix struct {
	work      int         // what is left, over all systems
	variables []cnf.Dense // in the order of their columns
	placeOf   []int32     // by variable, counting from 1; systems share none
	tags      int         // none, or one for each XOR, to show which a row is the sum of
	rows      gf2.Echelon
}

func (m *matrix) column(place int) int { return len(m.rows) - 1 - place }

func (m *matrix) sum() int { return m.column(len(m.variables)) }

func (m *matrix) tag(xor int) int { return m.sum() - 1 - xor }

// eliminate reports false if the system is too large, or the work runs out.
func (m *matrix) eliminate(system []structure.XOR) bool {
	m.variables = m.variables[:0]
	for _, x := range system {
		for _, v := range x.Variables {
			if m.placeOf[v] == 0 {
				m.variables = append(m.variables, v)
				m.placeOf[v] = int32(len(m.variables))
			}
		}
	}
	row := make(gf2.Row, (len(m.variables)+m.tags)/64+1)
	m.work -= workPerNewWord * len(system) * len(row)
	m.rows = append(m.rows[:0], make(gf2.Echelon, 64*len(row))...)
	for r := 0; r < len(system) && m.work >= 0; r++ {
		for _, v := range system[r].Variables {
			row.Set(m.column(int(m.placeOf[v] - 1)))
		}
		if system[r].Odd {
			row.Set(m.sum())
		}
		if m.tags > 0 {
			row.Set(m.tag(r))
		}
		m.rows.Add(row, m.sum(), func(words int) { m.work -= words })
	}
	return m.work >= 0
}

// contradiction returns the row that says that 0 is 1, or nil.
func (m *matrix) contradiction() gf2.Row { return m.rows[m.sum()] }

// solution returns a true literal for each variable. Free ones are false.
func (m *matrix) solution() []cnf.Dense {
	values, literals := make(gf2.Row, len(m.rows)/64), slices.Clone(m.variables)
	m.rows.Solve(m.sum(), values, func(int) {})
	for place, v := range m.variables {
		if !values.Has(m.column(place)) {
			literals[place] = -v
		}
	}
	return literals
}
