package forecast

// Outlook is a forecast, given that the runs so far have not finished.
type Outlook struct {
	forecast *Forecast
	reach    []float64
	weights  []float32   // by case
	past     [][]float32 // by solver and case, the chance of having failed so far; nil before its first run
	// alive holds weights over past for the solver that was last asked about.
	alive, scratch []float32
}

// Given returns the outlook once each solver has run for so many seconds without
// finishing. Its reach must not change while the outlook is in use.
func (f *Forecast) Given(reach []float64) *Outlook {
	// Every decision makes an outlook, so its rows share one allocation.
	cases := len(f.weights)
	rows := make([]float32, (3+len(reach))*cases)
	row := func(i int) []float32 { return rows[i*cases:][:cases] }
	o := &Outlook{forecast: f, reach: reach, weights: row(0), alive: row(1), scratch: row(2), past: make([][]float32, len(reach))}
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

// Stop is a point up to which a run could go on.
type Stop struct {
	Age float64
	// Chance is that of a finish by then, and Seconds the time that is expected to pass until either.
	Chance, Seconds float64

	outlook  *Outlook
	taken    float64
	outlasts []float32
}

// Before is the job's expected time if the run goes to this stop, and the fallback then has the rest.
func (s Stop) Before(fallback *Fallback) float64 {
	costs := fallback.after(s.taken)
	multiply(costs, s.outlasts)
	return s.Seconds + float64(dot(s.outlook.alive, costs))
}

// Stops visits, for a run of some age, the horizons between two later ages and then the second of those.
// A stop holds only during its visit.
func (o *Outlook) Stops(solver int, age, from, to float64, visit func(Stop)) {
	copy(o.alive, o.weights)
	divide(o.alive, o.past[solver])
	// After a restart, a run must first catch up with the longest one before it.
	stop := Stop{Age: o.reach[solver], Seconds: o.reach[solver] - age}
	o.ends(solver, max(stop.Age, from), to, o.scratch, func(end float64, outlasts []float32) {
		chance := max(0, 1-float64(dot(o.alive, outlasts)))
		stop = Stop{end, chance, stop.Seconds + (end-stop.Age)*(1-(stop.Chance+chance)/2), o, end - age, outlasts}
		visit(stop)
	})
}

func (o *Outlook) ends(solver int, from, to float64, scratch []float32, visit func(age float64, outlasts []float32)) {
	for t, age := range o.forecast.times {
		if from < age && age < to {
			visit(age, o.forecast.curve(solver, t))
		}
	}
	visit(to, o.forecast.outlasts(solver, max(to, o.reach[solver]), scratch))
}

// Chance is that of a finish by some age of a run.
func (o *Outlook) Chance(solver int, age float64) (chance float64) {
	o.Stops(solver, 0, age, age, func(stop Stop) { chance = stop.Chance })
	return chance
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
