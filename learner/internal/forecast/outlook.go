package forecast

import "slices"

// Outlook is a forecast, given that the runs so far have not finished.
type Outlook struct {
	forecast *Forecast
	reach    []float64
	weights  []float32   // by case
	past     [][]float32 // by solver and case, the chance of having failed so far; nil before its first run
	// alive holds weights over past for the solver that was last asked about.
	alive, scratch []float32
	asked          int
}

// Given returns the outlook once each solver has run for so many seconds without
// finishing. Its reach must not change while the outlook is in use.
func (f *Forecast) Given(reach []float64) *Outlook {
	// Every decision makes an outlook, so its rows share one allocation.
	cases := len(f.weights)
	rows := make([]float32, (3+len(reach))*cases)
	row := func(i int) []float32 { return rows[i*cases:][:cases] }
	o := &Outlook{forecast: f, reach: reach, weights: row(0), alive: row(1), scratch: row(2), past: make([][]float32, len(reach)), asked: -1}
	copy(o.weights, f.weights)
	normalise(o.weights)
	for s, seconds := range reach {
		if seconds > 0 {
			o.past[s] = f.outlasts(s, seconds, row(3+s))
			multiply(o.weights, o.past[s])
			normalise(o.weights)
		}
	}
	return o
}

// Unfinished is the chance that a solver has still not finished when its run is
// so many seconds old.
func (o *Outlook) Unfinished(solver int, age float64) float64 {
	if o.asked != solver {
		o.asked = solver
		copy(o.alive, o.weights)
		divide(o.alive, o.past[solver])
	}
	f, age := o.forecast, max(age, o.reach[solver])
	if t := slices.Index(f.times, age); t >= 0 {
		return min(1, float64(dot(o.alive, f.row(solver, t))))
	}
	return min(1, float64(dot(o.alive, f.outlasts(solver, age, o.scratch))))
}

// Risk is the chance that no solver finishes if, beside the shares that others
// have, one gets so many more seconds.
type Risk func(solver int, more float64) float32

// Risk is for weighing additions to the same shares, which are seconds by solver.
// Solvers tend to fail together, so it is not a product of their own chances.
func (o *Outlook) Risk(shares []float64) Risk {
	fails := func(solver int, more float64) []float32 {
		divide(o.forecast.outlasts(solver, o.reach[solver]+more, o.scratch), o.past[solver])
		return o.scratch
	}
	rest := slices.Clone(o.weights)
	for s, share := range shares {
		if share > 0 {
			multiply(rest, fails(s, share))
		}
	}
	return func(solver int, more float64) float32 { return dot(rest, fails(solver, more)) }
}

func divide(values, by []float32) {
	for i, divisor := range by {
		values[i] /= divisor
	}
}

func multiply(values, by []float32) {
	for i, factor := range by[:len(values)] {
		values[i] *= factor
	}
}

// normalise also drops what is next to nothing, on which arithmetic is slow.
func normalise(weights []float32) {
	total := float32(0)
	for _, weight := range weights {
		total += weight
	}
	for c := range weights {
		if weights[c] /= total; weights[c] < 1e-12 {
			weights[c] = 0
		}
	}
}

// dot keeps two sums, so that each addition need not wait for the one before.
func dot(a, b []float32) float32 {
	var even, odd float32
	for b = b[:len(a)]; len(a) >= 2 && len(b) >= 2; a, b = a[2:], b[2:] {
		even, odd = even+a[0]*b[0], odd+a[1]*b[1]
	}
	if len(a) > 0 {
		even += a[0] * b[0]
	}
	return even + odd
}
