package learner

// When the default policy restarts a solver. A run that has not finished may have met
// a hard job or drawn an unlucky seed, and only the second pays for a restart.

import (
	"math"
)

const (
	restartShare = 0.25 // the most of a job's time that is staked on restarts
	trialRuns    = 12   // the restarts that a job may make until they have proved themselves
)

// restart returns the best fresh run of a solver whose runs so far have failed, when
// the job's restarts have already thrown away so many seconds.
func (p *greedyPlan) restart(s int, progress Progress, reach, wasted float64) (seconds, rate float64) {
	wins, losses := p.forecast.Luck(s)
	if losses >= convincing*(wins+1) { // until that evidence has left the history
		return 0, 0
	}
	left := progress.Left
	// The best length is where finishes crowd. The square keeps the forecast's thin
	// tail from passing for a chance at the very start.
	chances, chance, best := p.forecast.Restarts(s, left), 0.0, 0.0
	for i := range chances {
		length := math.Ldexp(shortestSlice, i)
		if merit := chances[i] * chances[i] / length; merit > best {
			seconds, chance, best = length, chances[i], merit
		}
	}
	runs := progress.runsOf(p.task.Solvers[s].Name)
	discarded := runs[len(runs)-1].Seconds
	if best == 0 || seconds > reach+shortestSlice/2 {
		return 0, 0
	}
	// Until restarts have proved themselves they are a short trial. It takes a solver that
	// stalls, and a run so long that a quick finish would be clear evidence.
	if wins < convincing+losses && (!p.stalls(s, seconds) ||
		seconds > reach/2-shortestSlice || len(runs) > trialRuns || wasted+discarded > restartShare*left) {
		return 0, 0
	}
	odds := (wins + 1) / (losses + 1)
	for _, run := range runs[1:] {
		// The root tempers each failure, since the chance is only an estimate.
		length := min(max(int(math.Log2(run.Seconds/shortestSlice)+0.25), 0), len(chances)-1)
		odds *= math.Sqrt(max(0, 1-chances[length]))
	}
	lucky := odds / (1 + odds)
	if discarded > restartShare*math.Sqrt(lucky)*left {
		return 0, 0
	}
	// A run that is cut just where finishes crowd would never show that a longer one is better.
	seconds = min(1.5*seconds, left)
	return seconds, lucky * chance / (seconds + (1-lucky)*discarded)
}

// stalls tells whether, on like jobs, a solver has often finished within so many
// seconds and seldom in the few octaves after.
func (p *greedyPlan) stalls(s int, seconds float64) bool {
	soon := p.forecast.Finishes(s, 2*seconds)
	later := p.forecast.Finishes(s, 16*seconds) - p.forecast.Finishes(s, 2*seconds)
	return soon-later >= convincing
}
