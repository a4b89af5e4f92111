package forecast

// Members are compared in pairs on the same job, so that the job's difficulty drops
// out. The gap between two members' times is their difference in slowness, plus logistic
// noise with a spread of that pair's own. A run that was cut bounds the gap from below.
// Specialists have no part in this.

import "slices"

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

// anchorOf picks the finisher that finishes most often, since the quickest would mostly be the luckiest.
func (f *Forecast) anchorOf(job *pastJob) (anchor *outcome) {
	for i := range job.outcomes {
		if o := &job.outcomes[i]; o.finished && (anchor == nil || o.arm.finishes > anchor.arm.finishes) && f.generalist(o) >= 0 {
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
	member, anchor int
	match          int // among standings.spreads
	gap, weight    float64
	finished       bool
}

// standings are what some pairs say of the members.
type standings struct {
	solvers  []Solver
	slowness []float64 // in octaves
	pooled   float64   // the spread of all pairs
	// matches has, for each two members that have met, their place among the spreads counting from 1.
	matches []int32
	spreads []float64
}

func (s *standings) match(a, b int) *int32 { return &s.matches[max(a, b)*(max(a, b)+1)/2+min(a, b)] }

func newStandings(solvers []Solver, slowness []float64, pooled float64) *standings {
	return &standings{solvers: solvers, slowness: slowness, pooled: pooled, matches: make([]int32, len(solvers)*(len(solvers)+1)/2)}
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

// reputed returns the standings before any pair.
func (f *Forecast) reputed() *standings {
	s := newStandings(f.task.Solvers, nil, spreadShare*f.diversity)
	for _, solver := range s.solvers {
		s.slowness = append(s.slowness, -reputeWorth*solver.Repute)
	}
	return s
}

// rounds of the fit are few, since every forecast makes two fits.
const rounds = 8

// fit finds the most likely standings by Fisher scoring, given earlier ones that are worth one pair.
func (f *Forecast) fit(rows []row, prior *standings) *standings {
	s := newStandings(prior.solvers, slices.Clone(prior.slowness), prior.pooled)
	pairs := f.pairsIn(rows, prior, s)
	expected := slices.Clone(s.spreads)
	moves, widths := make([]evidence, len(s.slowness)), make([]evidence, len(expected))
	for range min(rounds, rounds*len(pairs)) {
		clear(moves)
		clear(widths)
		for _, p := range pairs {
			spread := s.spreads[p.match]
			z := (p.gap - s.slowness[p.member] + s.slowness[p.anchor]) / spread
			below := logistic(z)
			pull, told := 3*(2*below-1), 1.0
			if p.finished { // a cut run cannot tell a wide spread from a slow member
				widths[p.match].add(spread*(1+(min(z*(2*below-1), 5)-1)/1.43), p.weight)
			} else {
				told = max(1-(1-below)*(1-below)*(1-below), 1e-9)
				pull = 3 * below / told
			}
			// Each side moves half the way, as the other moves too.
			moves[p.member].add(pull*spread/2, p.weight*told/(spread*spread))
			moves[p.anchor].add(-pull*spread/2, p.weight*told/(spread*spread))
		}
		var all evidence
		for m, width := range widths {
			all.sum, all.weight = all.sum+width.sum/expected[m], all.weight+width.weight
		}
		s.pooled = max(prior.pooled*all.mean(1, spreadPrior), leastNoise/2)
		for m, width := range widths {
			s.spreads[m] = width.mean(expected[m]*s.pooled/prior.pooled, spreadPrior)
		}
		s.advance(moves, prior, f.task.Favourite)
	}
	return s
}

// advance takes one step of the fit. The favourite stays put, and those that it has met move in its
// place: beating one member must not make it seem to beat the untried ones too.
func (s *standings) advance(moves []evidence, prior *standings, favourite int) {
	worth, common := 1/(s.pooled*s.pooled), 0.0
	if favourite >= 0 {
		common = moves[favourite].mean(0, worth)
	}
	for m, move := range moves {
		if m != favourite {
			move.sum -= common * move.weight
			s.slowness[m] += move.mean((prior.slowness[m]-s.slowness[m])/2, worth)
		}
	}
}

// pairsIn lists the pairs that tell anything, and enters their matches into the new standings.
func (f *Forecast) pairsIn(rows []row, prior, next *standings) (pairs []pair) {
	for _, r := range rows {
		for i := 0; r.anchor != nil && i < len(r.outcomes); i++ {
			o := &r.outcomes[i]
			p := pair{member: f.generalist(o), anchor: r.anchored, gap: o.time - r.anchor.time, weight: r.weight, finished: o.finished}
			if o == r.anchor || p.member < 0 || !p.finished && p.gap < prior.slowness[p.member]-prior.slowness[p.anchor]-4*max(prior.pooled, 1.5) {
				continue
			}
			match := next.match(p.member, p.anchor)
			if *match == 0 {
				next.spreads = append(next.spreads, prior.spread(p.member, p.anchor))
				*match = int32(len(next.spreads))
			}
			p.match = int(*match - 1)
			pairs = append(pairs, p)
		}
	}
	return pairs
}
