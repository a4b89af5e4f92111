package gauss

// Adding one equation to another keeps their solutions, and with a bit for each
// coefficient it takes one instruction for 64 of them.

import (
	"math/bits"
	"slices"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/structure"
)

// Work is counted in words read or written, each about a nanosecond.
const (
	baseWork       = 100_000_000
	workPerLiteral = 10
	workPerNewWord = 20 // fresh memory is dear, and this bounds it too
	workForTags    = 8  // times that of the matrix without them
)

// matrix has a row for each XOR, a column for each variable, and then one for the sum.
type matrix struct {
	work      int         // what is left, over all systems
	variables []cnf.Dense // by column
	columnOf  []int32     // by variable, counting from 1; systems share none
	words     []uint64
	width     int
	rows      int
	tags      int   // further columns, if any: one for each XOR, to show which a row is the sum of
	pivots    []int // the first column of each row that is not empty
}

func (m *matrix) row(r int) []uint64 { return m.words[r*m.width : (r+1)*m.width] }

func (m *matrix) tagOf(xor int) int { return len(m.variables) + 1 + xor }

func set(row []uint64, column int) { row[column>>6] |= 1 << (column & 63) }

// load reports false if the system is too large.
func (m *matrix) load(system []structure.XOR) bool {
	m.variables, m.pivots = m.variables[:0], m.pivots[:0]
	for i := range system {
		for _, v := range system[i].Variables {
			if m.columnOf[v] == 0 {
				m.variables = append(m.variables, v)
				m.columnOf[v] = int32(len(m.variables))
			}
		}
	}
	m.rows, m.width = len(system), (len(m.variables)+m.tags)/64+1
	if m.work -= workPerNewWord * m.rows * m.width; m.work < 0 {
		return false
	}
	m.words = append(m.words[:0], make([]uint64, m.rows*m.width)...)
	for r := range system {
		for _, v := range system[r].Variables {
			set(m.row(r), int(m.columnOf[v]-1))
		}
		if system[r].Odd {
			set(m.row(r), len(m.variables))
		}
		if m.tags > 0 {
			set(m.row(r), m.tagOf(r))
		}
	}
	return true
}

// eliminate adds earlier rows to each until it starts in a column of its own, or is
// empty and dropped. It reports false if the work runs out.
func (m *matrix) eliminate() bool {
	owner := make([]int32, len(m.variables)+1) // by column, the row that starts there, counting from 1
	for r := range m.rows {
		row := m.row(r)
		for w := 0; w < len(row); {
			if row[w] == 0 {
				w++
				continue
			}
			column := 64*w + bits.TrailingZeros64(row[w])
			if column > len(m.variables) {
				break // only tags are left
			} else if owner[column] == 0 {
				copy(m.row(len(m.pivots)), row)
				m.pivots = append(m.pivots, column)
				owner[column] = int32(len(m.pivots))
				break
			}
			rest := row[w:]
			for i, word := range m.row(int(owner[column] - 1))[w:] {
				rest[i] ^= word
			}
			if m.work -= len(rest); m.work < 0 {
				return false
			}
		}
	}
	return true
}

// contradicts reports whether a row says that 0 is 1.
func (m *matrix) contradicts() bool { return slices.Contains(m.pivots, len(m.variables)) }

// solution returns a true literal for each column. A row's first variable depends only
// on later ones, so it goes from the last back, leaving free variables false.
func (m *matrix) solution() []cnf.Dense {
	values, literals := make([]uint64, m.width), make([]cnf.Dense, len(m.variables))
	set(values, len(m.variables))
	rowOf := make([]int, len(m.variables)) // counting from 1
	for r, column := range m.pivots {
		rowOf[column] = r + 1
	}
	for column, v := range slices.Backward(m.variables) {
		var sum uint64
		if r := rowOf[column]; r > 0 {
			for w, word := range m.row(r - 1) {
				sum ^= word & values[w]
			}
		}
		literals[column] = -v
		if bits.OnesCount64(sum)%2 == 1 {
			literals[column] = v
			set(values, column)
		}
	}
	return literals
}
