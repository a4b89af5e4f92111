package forecast

// line is a number that depends on a job's hardness.
type line struct{ middle, slope float64 }

func (l line) at(hardness float64) float64 { return l.middle + l.slope*hardness }

func (l line) minus(other line) line { return line{l.middle - other.middle, l.slope - other.slope} }

// matrix is the covariance of a line's two numbers, or its inverse: the information on them.
type matrix struct{ middle, both, slope float64 }

// add gains information at one hardness.
func (m *matrix) add(hardness, information float64) {
	*m = m.plus(matrix{information, information * hardness, information * hardness * hardness})
}

func (m matrix) plus(other matrix) matrix {
	return matrix{m.middle + other.middle, m.both + other.both, m.slope + other.slope}
}

func (m matrix) times(l line) line {
	return line{m.middle*l.middle + m.both*l.slope, m.both*l.middle + m.slope*l.slope}
}

func (m matrix) inverse() matrix {
	determinant := m.middle*m.slope - m.both*m.both
	return matrix{m.slope / determinant, -m.both / determinant, m.middle / determinant}
}

// between is the covariance of the line's values at two hardnesses.
func (m matrix) between(a, b float64) float64 { return m.times(line{1, a}).at(b) }
