package forecast

// What one more pair is worth: the knowledge gradient (Frazier, Powell and Dayanik, 2008).

import "math"

// aim is the hardness of the jobs that take most of the time.
func (f *Forecast) aim() float64 {
	return f.hardness(min(f.usual+0.55*f.deviation*f.deviation, octaves(f.task.Limit/2)))
}

// Trial is a run that could be paired with the winner's.
type Trial struct {
	// Worth is how many octaves later jobs may gain by it, and Seconds the time that it is expected to take.
	Worth, Seconds float64
}

// Trial is for a member that goes on from one age to another, on a job that a winner finished in so many seconds.
// The question is whether it or a rival is quicker.
func (f *Forecast) Trial(solver, rival, winner int, seconds, from, to float64) Trial {
	time := octaves(seconds)
	expected := f.general.beside(solver, winner, time)
	spread, here, aim, doubt := expected.spread(), f.hardness(time), f.aim(), f.general.members[solver].doubt
	if solver == f.task.Favourite {
		doubt = f.general.members[winner].doubt
	}
	noise := math.Sqrt(spread*spread + doubt.between(here, here)/logisticVariance)
	chance := func(age float64) float64 { return logistic((octaves(age) - expected.mean) / noise) }
	// Slowness is only roughly a line, so a pair far from the aim tells less than it seems to.
	information := f.weightOf(time) * math.Exp(-(here-aim)*(here-aim)) * (informationBelow(chance(to)) - informationBelow(chance(from))) / (spread * spread)
	lasts := func(age float64) float64 { return (1 - chance(age)) / max(1-chance(from), 1e-9) }
	trial := Trial{Seconds: (to - from) * (1 + 4*lasts((from+to)/2) + lasts(to)) / 6} // Simpson's rule
	lead := math.Abs(f.Slowness(rival) - f.Slowness(solver))
	trial.Worth = 1e-12 * information // so that an idle core takes even a pair that is unlikely to matter
	// One pair may settle nothing where several would.
	for pairs := 1.0; pairs <= 64 && information > 0; pairs *= 4 {
		move := math.Abs(doubt.between(here, aim)) / math.Sqrt(1/(pairs*information)+doubt.between(here, here))
		// This is the mean of the gain where it is positive, by a logistic stand-in for the normal curve.
		scale := max(move/1.7, 1e-9)
		trial.Worth = max(trial.Worth, scale*math.Log1p(math.Exp(-lead/scale))/pairs)
	}
	return trial
}
