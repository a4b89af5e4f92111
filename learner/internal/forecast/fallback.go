package forecast

// Fallback is the time that a member is expected to need still, if it gets all that
// is left of a job: at once, or after another member has had a slice.
type Fallback struct {
	// Cost is the expected time if it goes on at once.
	Cost float64

	more []float64 // the horizons, counted from how far it has got
	// By horizon and case: the expected time until then or its finish, and the chance of no finish.
	seconds, fails [][]float32
	behind         float64 // what a restarted run has to catch up
	left           float64
	penalty        float32
	scratch        []float32
}

// Fallback is for a member whose run has this age, on a job with so much time left.
// A job that ends without an answer costs the penalty on top.
func (o *Outlook) Fallback(solver int, age, left, penalty float64) *Fallback {
	cases, reach := len(o.weights), o.reach[solver]
	rows := make([]float32, cases*(2*len(o.forecast.times)+5))
	next := func() (row []float32) {
		row, rows = rows[:cases], rows[cases:]
		return row
	}
	b := &Fallback{more: []float64{0}, seconds: [][]float32{next()}, fails: [][]float32{next()}, behind: reach - age, left: left, penalty: float32(penalty), scratch: next()}
	for c := range cases {
		b.fails[0][c] = 1
	}
	o.ends(solver, reach, max(reach, age+left), make([]float32, cases), func(end float64, outlasts []float32) {
		last, seconds, fails := len(b.more)-1, next(), next()
		copy(fails, outlasts)
		divide(fails, o.past[solver])
		half, soFar, failed := float32(end-reach-b.more[last])/2, b.seconds[last], b.fails[last]
		for c := range seconds {
			seconds[c] = soFar[c] + half*(failed[c]+fails[c])
		}
		b.more, b.seconds, b.fails = append(b.more, end-reach), append(b.seconds, seconds), append(b.fails, fails)
	})
	b.Cost = float64(dot(o.weights, b.after(0)))
	return b
}

// after returns the costs by case once another member has taken so many seconds.
func (b *Fallback) after(taken float64) []float32 {
	more, i := max(0, b.left-taken-b.behind), len(b.more)-1
	for i > 1 && b.more[i-1] > more {
		i--
	}
	share, behind := float32(min(1, (more-b.more[i-1])/max(b.more[i]-b.more[i-1], 1e-9))), float32(b.behind)
	seconds, fails, laterSeconds, laterFails := b.seconds[i-1], b.fails[i-1], b.seconds[i], b.fails[i]
	for c := range b.scratch {
		b.scratch[c] = behind + seconds[c] + share*(laterSeconds[c]-seconds[c]) + b.penalty*(fails[c]+share*(laterFails[c]-fails[c]))
	}
	return b.scratch
}
