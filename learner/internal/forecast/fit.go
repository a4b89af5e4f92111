package forecast

// The most likely standings, by Fisher scoring.

import (
	"math"
	"slices"
)

// rounds of the fit are few, since every forecast makes two fits.
const rounds = 8

// score is what the runs say of one member's slowness in one round.
type score struct {
	pull line
	// told is the information in the runs. stiff is at least that, and keeps a step from overshooting.
	told, stiff matrix
}

func (s *score) add(hardness, pull, told, stiff float64) {
	s.pull.add(hardness, pull)
	s.told.add(hardness, told)
	s.stiff.add(hardness, stiff)
}

// fit improves earlier standings, whose slownesses may be off by so many spreads. The favourite stays put.
func (f *Forecast) fit(rows []row, anchored []evidence, prior *standings, doubt float64) *standings {
	s := newStandings(prior.solvers, prior.pooled)
	copy(s.slowness, prior.slowness)
	pairs := f.pairsIn(rows, prior, s)
	expected := slices.Clone(s.spreads)
	scores, widths := make([]score, len(s.slowness)), make([]evidence, len(expected))
	for range min(rounds, 1+rounds*len(pairs)) {
		clear(scores)
		clear(widths)
		for _, p := range pairs {
			f.scorePair(s, p, scores, &widths[p.match])
		}
		f.scoreAnchors(s, anchored, scores)
		var all evidence
		for m, width := range widths {
			all.sum, all.weight = all.sum+width.sum/expected[m], all.weight+width.weight
		}
		s.pooled = max(prior.pooled*all.mean(1, spreadPrior), leastNoise/2)
		for m, width := range widths {
			s.spreads[m] = width.mean(expected[m]*s.pooled/prior.pooled, spreadPrior)
		}
		for m, score := range scores {
			if m == f.task.Favourite {
				continue
			}
			usual, width := prior.slowness[m], doubt*f.spreadShare*f.diversity
			if head := f.heads[m]; head != m { // a mode goes with its solver
				usual, width = usual.plus(s.slowness[head].minus(prior.slowness[head])), width*kinDoubt
			}
			belief := matrix{middle: 1 / (width * width), slope: 1 / (width * width * slopeDoubt * slopeDoubt)}
			pull := score.pull.plus(belief.times(usual.minus(s.slowness[m])))
			s.slowness[m] = s.slowness[m].plus(belief.plus(score.stiff).inverse().times(pull))
			s.doubts[m] = belief.plus(score.told).inverse()
		}
	}
	return s
}

func (f *Forecast) scorePair(s *standings, p pair, scores []score, width *evidence) {
	spread := s.spreads[p.match]
	z := (p.gap - f.gap(s, p.member, p.anchor, p.time, spread)) / spread
	below := logistic(z)
	pull, information := 2*below-1, 1.0/3
	if p.finished { // a cut run cannot tell a wide spread from a slow member
		width.add(spread*(1+(min(z*(2*below-1), 5)-1)/1.43), p.weight)
	} else {
		pull, information = below, informationBelow(below)
	}
	pull, information = p.weight*pull/spread, p.weight*information/(spread*spread)
	stiff := max(information, math.Abs(pull)/spread/2)
	if p.member != f.task.Favourite && p.anchor != f.task.Favourite {
		stiff *= 2 // each side moves half the way, as the other moves too
	}
	scores[p.member].add(f.hardness(p.time), pull, information, stiff)
	scores[p.anchor].add(f.hardness(p.time), -pull, information, stiff)
}

// scoreAnchors compares members by their own times on different jobs. That is far noisier than a pair, but free.
func (f *Forecast) scoreAnchors(s *standings, anchored []evidence, scores []score) {
	hardness := f.hardness(f.usual)
	var typical evidence
	for m, own := range anchored {
		typical.sum, typical.weight = typical.sum+own.sum-own.weight*s.slowness[m].at(hardness), typical.weight+own.weight
	}
	for m, own := range anchored {
		if own.weight > 0 {
			information := own.weight / (f.deviation * f.deviation)
			told := information * (1 - own.weight/typical.weight)
			scores[m].add(hardness, information*(own.mean(0, 0)-s.slowness[m].at(hardness)-typical.mean(0, 0)), told, told)
		}
	}
}

// informationBelow is what a run tells, in units of its spread, if it is cut where it has had this chance to finish.
func informationBelow(chance float64) float64 { return (1 - (1-chance)*(1-chance)*(1-chance)) / 3 }

// pairsIn lists the pairs that tell anything, and enters their matches into the new standings.
func (f *Forecast) pairsIn(rows []row, prior, next *standings) (pairs []pair) {
	for _, r := range rows {
		for i := 0; r.anchor != nil && i < len(r.outcomes); i++ {
			o := &r.outcomes[i]
			p := pair{member: f.generalist(o), anchor: r.anchored, gap: o.time - r.anchor.time, time: r.anchor.time, weight: r.weight, finished: o.finished}
			if o == r.anchor || p.member < 0 || !p.finished && p.gap < prior.slowness[p.member].middle-prior.slowness[p.anchor].middle-4*max(prior.pooled, 1.5) {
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
