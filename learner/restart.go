package learner

// When to restart. A run that has not finished may have met a hard job or drawn
// an unlucky seed, and only the second pays for a restart. So for each solver
// the history also tells how often a job was a matter of luck: one on which a
// fresh run is as good as a first run on any job.

import "math"

const (
	// priorLuck is the chance of that before there is any evidence, and below
	// leastLuck no restart is made until the evidence has left the history.
	priorLuck, leastLuck = 0.25, 0.08
	// convinced is the odds of luck from which a restart need not wait for a long first run.
	convinced = 12
	// boldness bounds the progress that a restart throws away, as a part of the
	// time that is left, for a job that is surely a matter of luck.
	boldness = 0.25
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

// restart returns the best fresh run of a solver whose runs so far have failed, when
// the job's restarts have already thrown away so many seconds.
func (f *forecast) restart(s int, runs []Run, left, wasted float64) (seconds, rate float64) {
	record := &luck{}
	if a := f.solvers[s].arm; a != nil {
		record = &a.luck
	}
	odds := (record.wins + priorLuck) / (max(record.losses, 0) + 1 - priorLuck)
	// Until restarts have proved themselves, all of a job's together are a small trial.
	if lucky := odds / (1 + odds); lucky < leastLuck || odds < convinced && wasted+runs[len(runs)-1].Seconds > boldness*lucky*lucky*left {
		return 0, 0
	}
	weights, scratch := f.given(nil), make([]float32, len(f.weights))
	var chances [luckOctaves]float64
	reach, lengths := reachOf(runs), 0
	longest := 1.1 * reach
	if odds < convinced {
		longest = 0.45*reach - shortestSlice // so that a finish is clear evidence
	}
	for ; lengths < luckOctaves && math.Ldexp(shortestSlice, lengths) <= min(left, longest); lengths++ {
		const priorRuns = 2
		first := 1 - float64(dot(weights, f.outlasts(s, math.Ldexp(shortestSlice, lengths), scratch)))
		chances[lengths] = (record.finished[lengths] + priorRuns*first) / (record.tried[lengths] + priorRuns)
	}
	if lengths == 0 {
		return 0, 0
	}
	for _, run := range runs[1:] {
		// The root tempers each failure, since the chance is only an estimate.
		length := min(max(int(math.Log2(run.Seconds/shortestSlice)+0.25), 0), lengths-1)
		odds *= math.Sqrt(max(0, 1-chances[length]))
	}
	lucky, discarded := odds/(1+odds), runs[len(runs)-1].Seconds
	if lucky < leastLuck || discarded > boldness*lucky*left {
		return 0, 0
	}
	for i, chance := range chances[:lengths] {
		length := math.Ldexp(shortestSlice, i)
		if promise := lucky * chance / (length + (1-lucky)*discarded); promise > rate {
			seconds, rate = length, promise
		}
	}
	return seconds, rate
}
