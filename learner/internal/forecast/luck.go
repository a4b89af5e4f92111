package forecast

// For each solver the history also tells how often a job was a matter of luck: one
// on which a fresh run is as good as a first run on any job.

import "math"

const (
	// priorLuck is the chance of that before there is any evidence.
	priorLuck = 0.25
	// luckOctaves are the lengths of restarts, doubling from ShortestSlice.
	luckOctaves = 24
)

type luck struct {
	// wins counts the jobs that a restart finished much sooner than an earlier run had
	// failed for, and losses those on which restarts should have worked but did not.
	wins, losses float64
	// On the jobs that were won: by length, the restarts that finished within it,
	// and those of which that is known either way.
	finished, tried [luckOctaves]float64
}

func (l *luck) add(other *luck, times float64) {
	l.wins += times * other.wins
	l.losses += times * other.losses
	for i := range luckOctaves {
		l.finished[i] += times * other.finished[i]
		l.tried[i] += times * other.tried[i]
	}
}

// luckOf judges one solver's runs on a job, given the chance that a first run
// finishes within a time.
func luckOf(runs []Run, chance func(seconds float64) float64) *luck {
	l, last := &luck{}, runs[len(runs)-1]
	earlier := 0.0
	for _, run := range runs[:len(runs)-1] {
		earlier = max(earlier, run.Seconds)
	}
	if !last.Finished || last.Seconds >= earlier {
		missed := 1.0
		for _, run := range runs[1:] {
			missed *= 1 - chance(min(run.Seconds, earlier))
		}
		l.losses = 1 - missed
		return l
	}
	if last.Seconds < earlier/2-ShortestSlice { // a closer call may be the noise of the clock
		l.wins = 1
	}
	for _, run := range runs[1:] {
		for i := range luckOctaves {
			// A run that was cut is taken to have gone on failing, which errs toward short restarts.
			if l.tried[i]++; run.Finished && run.Seconds <= math.Ldexp(ShortestSlice, i) {
				l.finished[i]++
			}
		}
	}
	return l
}

func (f *Forecast) record(solver int) *luck {
	if a := f.solvers[solver].arm; a != nil {
		return &a.luck
	}
	return &luck{}
}

// Luck is the odds that a solver's failure on a job is down to its seed.
func (f *Forecast) Luck(solver int) float64 {
	record := f.record(solver)
	return (record.wins + priorLuck) / (max(record.losses, 0) + 1 - priorLuck)
}

// Restarts returns, for a job that is a matter of luck, the chances that a fresh
// run finishes within ShortestSlice, twice that, and so on up to the longest.
func (f *Forecast) Restarts(solver int, longest float64) (chances []float64) {
	const priorRuns = 2
	record, outlook := f.record(solver), f.Given(nil)
	for i := 0; i < luckOctaves && math.Ldexp(ShortestSlice, i) <= longest; i++ {
		first := 1 - float64(dot(outlook.weights, f.outlasts(solver, math.Ldexp(ShortestSlice, i), outlook.scratch)))
		chances = append(chances, max(0, record.finished[i]+priorRuns*first)/(record.tried[i]+priorRuns))
	}
	return chances
}
