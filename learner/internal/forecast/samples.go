package forecast

// Past jobs as one task sees them.

import "math"

// sample is the generalists' runs on one past job. If any has finished, the first has.
type sample struct {
	runs   []sighting
	weight float64
}

func (s sample) isFinished() bool { return len(s.runs) > 0 && s.runs[0].finished }

// row is a past job with its sample.
type row struct {
	*pastJob
	sample
}

// generalist returns the position of an outcome's member, or -1 if it is a specialist or not in the task.
func (f *Forecast) generalist(o *outcome) int {
	if s := f.positions[o.arm.number]; s >= 0 && !f.task.Solvers[s].Specialist {
		return s
	}
	return -1
}

// sampleOf leaves out the runs that were too short to tell anything. The favourite's comes first if it has finished.
func (f *Forecast) sampleOf(job *pastJob, weight float64) sample {
	longest := math.Inf(-1)
	for i := range job.outcomes {
		if o := &job.outcomes[i]; f.generalist(o) >= 0 && !o.failed {
			longest = max(longest, o.time)
		}
	}
	var runs []sighting
	for i := range job.outcomes {
		o := &job.outcomes[i]
		if s := f.generalist(o); s >= 0 && (o.finished || o.time > longest-2-6*f.spreadShare*f.diversity) {
			runs = append(runs, sighting{s, o.time, o.finished})
			if last := len(runs) - 1; o.finished && (!runs[0].finished || s == f.task.Favourite) {
				runs[0], runs[last] = runs[last], runs[0]
			}
		}
	}
	return sample{runs, weight}
}

// timeOf is a rough time of a past job: that of a generalist that finished it, or else past its limit.
func (f *Forecast) timeOf(job *pastJob) float64 {
	for i := range job.outcomes {
		if o := &job.outcomes[i]; o.finished && f.generalist(o) >= 0 {
			return o.time
		}
	}
	return job.limit + beyond
}

// survey sums up the past jobs.
func (f *Forecast) survey() {
	var times, squares evidence
	for _, job := range f.jobs {
		time := f.timeOf(job)
		times.add(time, 1)
		squares.add(time*time, 1)
		f.Account = f.Account.Plus(job.account)
	}
	// Until there are jobs, they are taken to need an eighth of the limit, give or take two octaves.
	guess := octaves(f.task.Limit) - 3
	f.usual = times.mean(guess, 1)
	f.scatter = squares.mean(guess*guess+4, 1) - f.usual*f.usual
	f.deviation = math.Sqrt(max(1, f.scatter))
	if f.diversity = f.deviation; f.task.Favourite < 0 {
		f.diversity = max(f.deviation, strangeness)
	}
}

// weightOf is what a comparison on a job counts for.
func (f *Forecast) weightOf(time float64) float64 {
	return math.Exp2(easyDiscount * min(0, time-f.usual-1))
}
