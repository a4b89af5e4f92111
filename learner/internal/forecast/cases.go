package forecast

// What may happen on a new job, as a weighted set of cases. Each of the nearest past
// jobs is a case: its members take about the times that were seen, and the standings
// fill in those that were not. So is each difficulty, in case the job is like none of them.
// Within a case members are independent; failures shift weight between the cases, which is
// how one member's failure speaks for or against another.

import "math"

// scene is one case.
type scene struct {
	row
	// level is the time of a member whose slowness is 0, and shift how much harder the new job is.
	level normal
	shift float64
}

const (
	// Difficulties run in even steps from a millisecond to some days.
	difficulties, easiest, difficultyStep = 24, -10, 1.25
	// leastNoise keeps chances smooth between the horizons.
	leastNoise = 0.2
)

func difficultyOf(level float64) int {
	return min(max(int((level-easiest)/difficultyStep+0.5), 0), difficulties-1)
}

// imagine makes the cases and the horizons.
func (f *Forecast) imagine() {
	f.cases = make([]scene, difficulties, difficulties+caseCount+caseCount/4)
	for d := range f.cases {
		f.cases[d].weight, f.cases[d].level = f.unknownWeight/difficulties, normal{easiest + difficultyStep*float64(d), difficultyStep * difficultyStep / 12}
	}
	levels := make([]normal, len(f.near))
	for i, r := range f.near {
		switch levels[i] = f.levelOf(r); {
		case i < caseCount/4: // a like job differs mostly for all members alike
			r.weight /= 2
			f.cases = append(f.cases, scene{r, levels[i], -f.shift}, scene{r, levels[i], f.shift})
		case i < caseCount:
			f.cases = append(f.cases, scene{r, levels[i], 0})
		default:
			f.cases[difficultyOf(levels[i].mean)].weight += r.weight
		}
	}
	for _, c := range f.cases {
		f.weights = append(f.weights, float32(c.weight))
	}
	for s := range f.task.Solvers {
		f.promise = append(f.promise, f.promiseOf(s, levels))
	}
	for steps := int(2 * math.Log2(f.task.Limit/max(ShortestSlice, f.task.Start, f.finest()))); steps > 0; steps-- {
		f.times = append(f.times, f.task.Limit*math.Exp2(-float64(steps)/2))
	}
	f.times = append(f.times, f.task.Limit)
}

// levelOf is a past job's difficulty. One that only a specialist finished is taken to lie somewhat
// past its runs. The standings might put it far past the limit, and then no slice would be short enough for the trick.
func (f *Forecast) levelOf(r row) normal {
	if r.solved && !r.isFinished() {
		longest := math.Inf(-1)
		for _, o := range r.outcomes {
			if !o.failed {
				longest = max(longest, o.time)
			}
		}
		if !math.IsInf(longest, -1) {
			return normal{mean: longest + trick}
		}
	}
	level := f.local.levelOf(r.runs, nil)
	if !r.solved {
		level.mean -= f.Stuck * f.Stuck * max(0, level.mean-(r.limit-hope))
	}
	return level
}

// trickTime is when a specialist finishes if it has the trick. However hard the job, most tricks work within
// a second. What a step has left of a job may take long.
func (f *Forecast) trickTime(s int, level float64) float64 {
	if f.task.Solvers[s].Changed {
		return min(level, octaves(f.task.Limit)) - trick
	}
	return min(level-trick, octaves(max(0.5, 8*f.task.Start)))
}

// promiseOf is the chance that a specialist has the trick: its wins on like jobs, over its chances to win.
func (f *Forecast) promiseOf(s int, levels []normal) float64 {
	solver := f.task.Solvers[s]
	if !solver.Specialist {
		return 1
	}
	var wins evidence
	for i, r := range f.near {
		switch o := r.outcomeOf(f.arms[s]); {
		case o == nil, solver.Changed && o.change == 0:
		case o.finished && (!r.isFinished() || o.time < r.runs[0].time):
			wins.add(1, r.weight)
		case o.finished || o.failed:
			wins.add(0, r.weight)
		default:
			wins.add(0, r.weight*logistic((o.time-f.trickTime(s, levels[i].mean))/trickSpread))
		}
	}
	return wins.mean(solver.Promise, promisePrior)
}

// finest is well below the time of all but the easiest of the likely jobs.
// Shorter slices would only cost decisions and processes.
func (f *Forecast) finest() float64 {
	var byLevel [difficulties]float64
	total := 0.0
	for _, c := range f.cases {
		byLevel[difficultyOf(min(c.level.mean, octaves(f.task.Limit)))] += c.weight
		total += c.weight
	}
	d := 0
	for sum := byLevel[0]; sum < total/10; sum += byLevel[d] {
		d++
	}
	return math.Exp2(easiest + difficultyStep*float64(d) - 5)
}

// belief is a member's time in one case: with some chance it finishes, at around some time.
type belief struct {
	chance, time, noise float64
	seen                bool
}

func (f *Forecast) beliefOf(s int, c scene) belief {
	solver, expected, hardness := f.task.Solvers[s], f.local.expect(s, c.level), f.hardness(c.level.mean)
	spread, doubt := expected.spread(), math.Sqrt(f.general.members[s].doubt.between(hardness, hardness))
	b := belief{chance: 1, time: expected.mean - f.optimism*doubt, noise: unseenNoise * spread}
	if solver.Specialist {
		b, spread = belief{chance: f.promise[s], time: f.trickTime(s, c.level.mean), noise: trickSpread}, trickSpread
	}
	if c.pastJob == nil {
		return b
	}
	switch o := c.outcomeOf(f.arms[s]); {
	case o == nil, solver.Changed && o.change == 0:
	case o.finished:
		b = belief{1, o.time, seenNoise * spread, true}
	case o.failed:
		b.chance /= 4
	default:
		z := (o.time - b.time) / spread
		if solver.Specialist {
			left := b.chance * logistic(-z)
			b.chance = left / (left + 1 - b.chance + 1e-9)
		}
		// A run that was cut early has shown little.
		if b.time, b.seen = medianPast(o.time, b.time, spread), z > -1; b.seen {
			b.noise = seenNoise * spread
		}
	}
	return b
}

// curve returns the chance that a member outlasts a horizon, by case. It is worked out
// on demand, since most decisions concern few of the members.
func (f *Forecast) curve(s, horizon int) []float32 {
	if f.survival[s] == nil {
		f.survival[s] = f.survivalOf(s)
	}
	return f.survival[s][horizon*len(f.cases):][:len(f.cases)]
}

func (f *Forecast) survivalOf(s int) []float32 {
	rows, first := make([]float32, len(f.times)*len(f.cases)), octaves(f.times[0])
	// Now and then a run lies far outside its noise, the more so the more mixed the jobs are.
	wide := max(1, 1.5*f.spreadShare*f.diversity)
	wildStep := math.Exp(-0.5 / wide)
	for c, scene := range f.cases {
		b, surprises := f.beliefOf(s, scene), min(mostSurprises, f.diversity*f.diversity/65)
		if b.seen {
			surprises /= 2
		}
		// The odds against a finish fall by the same factor at each horizon.
		noise, early := max(b.noise, leastNoise), b.time+scene.shift-first
		usual, usualStep, wild := math.Exp(min(early/noise, 600)), math.Exp(-0.5/noise), math.Exp(early/wide)
		for t := range f.times {
			rows[t*len(f.cases)+c] = float32(1 - (1-1e-6)*b.chance*((1-surprises)/(1+usual)+surprises/(1+wild)))
			usual, wild = usual*usualStep+1e-30, wild*wildStep
		}
	}
	return rows
}

// outlasts gives, by case, the chance that a run lasts longer than so many seconds.
func (f *Forecast) outlasts(solver int, seconds float64, into []float32) []float32 {
	if seconds <= f.times[0] {
		for c, chance := range f.curve(solver, 0) {
			into[c] = 1 - (1-chance)*float32(seconds/f.times[0])
		}
		return into
	}
	place := min(2*math.Log2(seconds/f.times[0]), float64(len(f.times)-1))
	before, after := f.curve(solver, int(place)), f.curve(solver, min(int(place)+1, len(f.times)-1))
	share, after, into := float32(place-math.Floor(place)), after[:len(before)], into[:len(before)]
	for c, chance := range before {
		into[c] = chance + share*(after[c]-chance)
	}
	return into
}
