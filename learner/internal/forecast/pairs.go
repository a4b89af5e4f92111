package forecast

// Members are compared in pairs on the same job, so that the job's difficulty drops
// out. The gap between two members' times is their difference in slowness, plus logistic
// noise with a spread of that pair's own. A run that was cut bounds the gap from below.
// Slowness is a line over a job's hardness, since what is quick on easy jobs may be slow on hard ones.
// Specialists have no part in this.

// row is a past job as one task sees it.
type row struct {
	*pastJob
	weight float64
	// anchor is the run that the others are measured against, or nil. Its member is at anchored.
	anchor   *outcome
	anchored int
}

func (f *Forecast) rowOf(job *pastJob, weight float64) row {
	r := row{pastJob: job, weight: weight, anchor: f.anchorOf(job)}
	if r.anchor != nil {
		r.anchored = f.generalist(r.anchor)
	}
	return r
}

// anchorOf picks the favourite, or else the finisher that finishes most often, since the quickest would mostly be the luckiest.
func (f *Forecast) anchorOf(job *pastJob) (anchor *outcome) {
	for i := range job.outcomes {
		switch o := &job.outcomes[i]; {
		case !o.finished || f.generalist(o) < 0:
		case f.generalist(o) == f.task.Favourite:
			return o
		case anchor == nil || o.arm.finishes > anchor.arm.finishes:
			anchor = o
		}
	}
	return anchor
}

// generalist returns the position of an outcome's member, or -1 if it is a specialist or not in the task.
func (f *Forecast) generalist(o *outcome) int {
	if s := f.positions[o.arm.number]; s >= 0 && !f.task.Solvers[s].Specialist {
		return s
	}
	return -1
}

// pair is one member's run beside the anchor's.
type pair struct {
	member, anchor    int
	match             int     // among standings.spreads
	gap, time, weight float64 // time is the anchor's
	finished          bool
}

// standings are what some pairs say of the members.
type standings struct {
	solvers  []Solver
	slowness []line // in octaves, over a job's hardness
	doubts   []matrix
	pooled   float64 // the spread of all pairs
	// matches has, for each two members that have met, their place among the spreads counting from 1.
	matches []int32
	spreads []float64
}

func (s *standings) match(a, b int) *int32 { return &s.matches[max(a, b)*(max(a, b)+1)/2+min(a, b)] }

func newStandings(solvers []Solver, pooled float64) *standings {
	members := len(solvers)
	return &standings{solvers: solvers, pooled: pooled, slowness: make([]line, members), doubts: make([]matrix, members), matches: make([]int32, members*(members+1)/2)}
}

// spread is that of the gap between two members.
func (s *standings) spread(a, b int) float64 {
	if match := *s.match(a, b); match > 0 {
		return s.spreads[match-1]
	} else if s.solvers[a].Family == s.solvers[b].Family {
		return s.pooled * kinship
	}
	return s.pooled
}

// In deviations above the usual time: where hardness is 0, and where most of the time goes.
const centreAt, aimAt = 0.3, 0.6

// hardness places a time among those of the past jobs.
func (f *Forecast) hardness(time float64) float64 {
	return min(max((time-f.usual)/f.deviation-centreAt, -3), 1.5)
}

// gap is how much longer a member is expected to take on a job that an anchor finished at some time.
// Part of a long time is the anchor's own bad luck, the more so the wider their spread.
func (f *Forecast) gap(s *standings, member, anchor int, time, spread float64) float64 {
	hardness, luck := f.hardness(time), min(1, logisticVariance*spread*spread/(f.deviation*f.deviation))/4
	return s.slowness[member].at(hardness) - s.slowness[anchor].at(hardness) - luck*(time-f.usual)
}

const logisticVariance = 3.29

// reputed returns the standings before any pair.
func (f *Forecast) reputed() *standings {
	s := newStandings(f.task.Solvers, f.spreadShare*f.diversity)
	for m, solver := range s.solvers {
		s.slowness[m].middle = -reputeWorth * solver.Repute
	}
	return s
}
