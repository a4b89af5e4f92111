package learner

// When the default policy restarts a solver. A run that has not finished may have met
// a hard job or drawn an unlucky seed, and only the second pays for a restart.

import "math"

const (
	// Below leastLuck no restart is made until the evidence has left the history.
	leastLuck = 0.05
	// convinced is the odds of luck from which a restart need not wait for a long first run.
	convinced = 12
	// boldness bounds the progress that a restart throws away, as a part of the
	// time that is left, for a job that is surely a matter of luck.
	boldness = 0.25
	// trialRuns is about how many restarts a job may waste while they are on trial.
	trialRuns = 12
)

// restart returns the best fresh run of a solver whose runs so far have failed, when
// the job's restarts have already thrown away so many seconds.
func (p *greedyPlan) restart(s int, progress Progress, reach, wasted float64) (seconds, rate float64) {
	odds, left := p.forecast.Luck(s), progress.Left
	general := odds / (1 + odds)
	if general < leastLuck {
		return 0, 0
	}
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
	if best == 0 || seconds > 1.1*reach {
		return 0, 0
	}
	// Until restarts have proved themselves they are a trial, in which a finish must be clear evidence.
	allowance := max(general*general*general*left, min(trialRuns*seconds, boldness*left))
	if odds < convinced && (seconds > reach/2-shortestSlice || wasted+discarded > allowance) {
		return 0, 0
	}
	for _, run := range runs[1:] {
		// The root tempers each failure, since the chance is only an estimate.
		length := min(max(int(math.Log2(run.Seconds/shortestSlice)+0.25), 0), len(chances)-1)
		odds *= math.Sqrt(max(0, 1-chances[length]))
	}
	lucky := odds / (1 + odds)
	if lucky < leastLuck || discarded > boldness*math.Sqrt(lucky)*left {
		return 0, 0
	}
	return seconds, lucky * chance / (seconds + (1-lucky)*discarded)
}
