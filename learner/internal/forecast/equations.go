package forecast

// equations are a symmetric, positive definite system, of which only the lower half is kept.
type equations struct {
	left  [][]float64
	right []float64
}

// term is one unknown with its factor.
type term struct {
	unknown int
	factor  float64
}

func newEquations(unknowns int) equations {
	e, cells := equations{make([][]float64, unknowns), make([]float64, unknowns)}, make([]float64, unknowns*(unknowns+1)/2)
	for i := range e.left {
		e.left[i], cells = cells[:i+1], cells[i+1:]
	}
	return e
}

func (e equations) clear() {
	for _, row := range e.left {
		clear(row)
	}
	clear(e.right)
}

// add gains information on a sum of different unknowns, and a pull on it.
func (e equations) add(information, pull float64, sum ...term) {
	for i, a := range sum {
		e.right[a.unknown] += pull * a.factor
		for _, b := range sum[:i+1] {
			e.left[max(a.unknown, b.unknown)][min(a.unknown, b.unknown)] += information * a.factor * b.factor
		}
	}
}

// solve uses the equations up. It eliminates from the last unknown, which leaves most zeros alone.
func (e equations) solve() []float64 {
	for i := len(e.left) - 1; i > 0; i-- {
		row := e.left[i]
		for j, cell := range row[:i] {
			if cell == 0 {
				continue
			}
			factor := cell / row[i]
			for k := range e.left[j] {
				e.left[j][k] -= factor * row[k]
			}
			e.right[j] -= factor * e.right[i]
		}
	}
	for i, row := range e.left {
		for j, cell := range row[:i] {
			e.right[i] -= cell * e.right[j]
		}
		e.right[i] /= row[i]
	}
	return e.right
}
