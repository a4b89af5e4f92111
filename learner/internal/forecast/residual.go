package forecast

// How far one solver's time lies from what is typical for a job. All times in
// the model are in octaves, that is log2 of seconds.

import "math"

// A curve is a function of a residual, tabulated for speed.
type curve [2*curveReach*curveSteps + 1]float32

const curveReach, curveSteps = 40, 8

func (c *curve) at(residual float32) float32 {
	return c[min(max(int((residual+curveReach)*curveSteps+0.5), 0), len(c)-1)]
}

type residuals struct {
	survival, density curve
	// Scores are derivatives of the log-likelihood by the solver's offset, for a
	// run that finished at a residual and for one that was cut there.
	finishedScore, cutScore curve
	// information is what a run that may go on to a residual tells about the offset.
	information curve
}

func newResiduals() *residuals {
	logistic := func(z float64) float64 { return 1 / (1 + math.Exp(z)) }
	survival := func(z float64) float64 {
		// The wide part is a solver that is stuck where the others are not, or has just the right trick.
		return (1-surprises)*logistic(z/spread) + surprises*logistic(z/(3*spread))
	}
	r := &residuals{}
	const step = 1.0 / curveSteps
	finished := 0.0
	before, here, after := survival(-curveReach-step), survival(-curveReach), survival(-curveReach+step)
	for i := range r.survival {
		density := (before - after) / (2 * step)
		finishedScore, cutScore := (before-2*here+after)/(step*step)/density, density/here
		finished += finishedScore * finishedScore * density * step
		r.survival[i], r.density[i] = float32(here), float32(density)
		r.finishedScore[i], r.cutScore[i] = float32(finishedScore), float32(cutScore)
		r.information[i] = float32(finished + cutScore*cutScore*here)
		before, here, after = here, after, survival(float64(i+2)*step-curveReach)
	}
	return r
}

func (r *residuals) likelihood(residual float32, finished bool) float32 {
	if finished {
		return r.density.at(residual)
	}
	return r.survival.at(residual)
}

// median is the residual that half of the runs which get past one also get past.
func (r *residuals) median(past float32) float32 {
	half := r.survival.at(past) / 2
	for past = max(past, -4); r.survival.at(past) > half && past < curveReach; {
		past += 0.25
	}
	return past
}

func octaves(seconds float64) float32 { return float32(math.Log2(max(seconds, 1e-4))) }

// Evidence is also kept by octave, from 2 ms to a year.
const firstOctave, octaveCount = -9, 35

func octaveOf(time float32) int { return min(max(int(time-firstOctave+0.5), 0), octaveCount-1) }
