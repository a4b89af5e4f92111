package forecast

// How hard a job is for complete solvers says next to nothing about an incomplete
// one, such as a local search, nor the other way round. So it stays out of the
// model of difficulty, and its chances are counted from its own runs, as a hazard
// for each octave. Jobs that it could never finish are counted apart: they are
// known to fail for any time, and would outweigh the rest, seen only for a moment.

// hazards returns the finishes over the runs at risk, by octave. The octaves on either side count half.
func hazards(a *arm, neighbours []neighbour, weight func(neighbour) float64) [octaveCount]evidence {
	var byOctave [octaveCount]evidence
	for _, n := range neighbours {
		o := n.job.outcomeOf(a)
		if o == nil || o.failed {
			continue
		}
		last := octaveOf(o.time + 0.49)
		for i := range last {
			byOctave[i].weight += weight(n)
		}
		if o.finished {
			byOctave[last].add(evidence{1, 1}, weight(n))
		}
	}
	smooth := byOctave
	for i := 1; i < octaveCount; i++ {
		smooth[i].add(byOctave[i-1], 0.5)
		smooth[i-1].add(byOctave[i], 0.5)
	}
	return smooth
}

func (h *History) fillIncomplete(f *Forecast, s int, neighbours, near []neighbour) {
	a := f.solvers[s].arm
	general := hazards(a, neighbours, func(neighbour) float64 { return 1 })
	local := hazards(a, neighbours, func(n neighbour) float64 { return float64(n.weight) })
	var survival [octaveCount]float32
	left := 1.0
	for i := range survival {
		left *= 1 - local[i].mean(general[i].mean(priorHazard, 1/localPrior), 2*localPrior)
		survival[i] = float32(max(left, 1e-6))
	}
	var possible evidence
	for _, n := range neighbours {
		if o := n.job.outcomeOf(a); o != nil && o.failed {
			possible.add(evidence{0, 1}, float64(n.weight))
		} else if n.job.solved() {
			possible.add(evidence{1, 1}, float64(n.weight))
		}
	}
	for t, seconds := range f.times {
		time, row := octaves(seconds), f.row(s, t)
		outlasts := survival[octaveOf(time)]
		for c := range row {
			row[c] = 1 - float32(possible.mean(0.5, 1))*(1-outlasts)
		}
		for i, n := range near {
			switch c, o := len(difficulties)+i, n.job.outcomeOf(a); {
			case o == nil:
				row[c] = outlasts
			case o.failed:
				row[c] = 1
			case o.finished:
				row[c] = h.residuals.survival.at((time - o.time) / seenSpread)
			default:
				row[c] = min(1, outlasts/survival[octaveOf(o.time)])
			}
		}
	}
}
