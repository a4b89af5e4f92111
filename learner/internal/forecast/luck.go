package forecast

// For each solver the history also tells how its restarts have gone. That is kept apart
// from first runs, whose failure may mean a hard job as well as an unlucky seed.

import "math"

// luckOctaves are the lengths of restarts, doubling from ShortestSlice.
const luckOctaves = 24

type luck struct {
	// wins counts the jobs that a restart finished much sooner than an earlier run had
	// failed for, and losses those on which no restart beat an earlier run.
	wins, losses float64
	// On the jobs that were not lost: the restarts, and by length those that finished within it.
	tried    float64
	finished [luckOctaves]float64
}

func (l *luck) add(other *luck, times float64) {
	l.wins += times * other.wins
	l.losses += times * other.losses
	l.tried += times * other.tried
	for i := range luckOctaves {
		l.finished[i] += times * other.finished[i]
	}
}

// luckOf judges one solver's runs on a job.
func luckOf(runs []Run) *luck {
	last, earlier := runs[len(runs)-1], 0.0
	for _, run := range runs[:len(runs)-1] {
		earlier = max(earlier, run.Seconds)
	}
	if !last.Finished || last.Seconds >= earlier {
		return &luck{losses: 1}
	}
	l := &luck{tried: float64(len(runs) - 1)}
	if last.Seconds < earlier/2-ShortestSlice { // a closer call may be the noise of the clock
		l.wins = 1
	}
	for i := range luckOctaves {
		if last.Seconds <= math.Ldexp(ShortestSlice, i) {
			l.finished[i]++
		}
	}
	return l
}

func (f *Forecast) record(solver int) *luck {
	if a := f.arms[solver]; a != nil {
		return &a.luck
	}
	return &luck{}
}

// Luck is on how many jobs a solver's restarts have clearly paid, and on how many they have not.
func (f *Forecast) Luck(solver int) (wins, losses float64) {
	return f.record(solver).wins, f.record(solver).losses
}

// Finishes is how many of the neighbours a solver finished within so many seconds.
func (f *Forecast) Finishes(solver int, seconds float64) (count int) {
	for _, r := range f.near {
		if o := r.outcomeOf(f.arms[solver]); o != nil && o.finished && o.time <= octaves(seconds) {
			count++
		}
	}
	return count
}

// Restarts returns, for a job that is a matter of luck, the chances that a fresh
// run finishes within ShortestSlice, twice that, and so on up to the longest.
func (f *Forecast) Restarts(solver int, longest float64) (chances []float64) {
	record, outlook := f.record(solver), f.Given(nil)
	for i := 0; i < luckOctaves && math.Ldexp(ShortestSlice, i) <= longest; i++ {
		first := 1 - float64(dot(outlook.weights, f.outlasts(solver, math.Ldexp(ShortestSlice, i), outlook.scratch)))
		chances = append(chances, max(0, evidence{record.finished[i], record.tried}.mean(first, 1)))
	}
	return chances
}
