package learner

// For each solver the history also tells how often a job was a matter of luck: one
// on which a fresh run is as good as a first run on any job.

import "math"

const (
	// priorLuck is the chance of that before there is any evidence.
	priorLuck = 0.25
	// luckOctaves are the lengths of restarts, doubling from shortestSlice.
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
	earlier := reachOf(runs[:len(runs)-1])
	if !last.Finished || last.Seconds >= earlier {
		missed := 1.0
		for _, run := range runs[1:] {
			missed *= 1 - chance(min(run.Seconds, earlier))
		}
		l.losses = 1 - missed
		return l
	}
	if last.Seconds < earlier/2-shortestSlice { // a closer call may be the noise of the clock
		l.wins = 1
	}
	for _, run := range runs[1:] {
		for i := range luckOctaves {
			// A run that was cut is taken to have gone on failing, which errs toward short restarts.
			if l.tried[i]++; run.Finished && run.Seconds <= math.Ldexp(shortestSlice, i) {
				l.finished[i]++
			}
		}
	}
	return l
}

func reachOf(runs []Run) (longest float64) {
	for _, run := range runs {
		longest = max(longest, run.Seconds)
	}
	return longest
}
