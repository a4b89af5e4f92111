package forecast

// The model of the solvers' times. Each job has a level, and levels scatter around a mean. A member's
// time is the level, plus its slowness, plus noise of its own. Slowness is a line over the job's
// hardness, since what is quick on easy jobs may be slow on hard ones. Specialists have no part in this.
//
// Runs on one job share its level, so a pair says much. But lone runs must count too, and so must
// those that were cut: whoever goes first meets the others only on the jobs where it was slow.

import "math"

// normal is a belief about a number.
type normal struct{ mean, variance float64 }

// logisticVariance is that of the logistic distribution, which stands in for the normal one.
const logisticVariance = 3.29

// spread is the scale of that stand-in.
func (n normal) spread() float64 { return math.Sqrt(n.variance / logisticVariance) }

// yardstick describes the times of all past jobs.
type yardstick struct {
	// scatter is their variance, and deviation its root, but at least an octave.
	usual, scatter, deviation float64
}

// hardness places a time among them. It is 0 a little above the usual time.
func (y yardstick) hardness(time float64) float64 {
	return min(max((time-y.usual)/y.deviation-0.3, -3), 2)
}

// standings are what some runs say of the jobs and the members.
type standings struct {
	yardstick
	levels  normal
	members []standing
}

type standing struct {
	slowness line
	doubt    matrix
	noise    float64 // a variance
}

// stretch is by how many octaves a member's time grows for each octave of the level.
func (s *standings) stretch(member int) float64 {
	return 1 + s.members[member].slowness.slope/s.deviation
}

// expect returns a member's time on a job of some level.
func (s *standings) expect(member int, level normal) normal {
	m, stretch := &s.members[member], s.stretch(member)
	return normal{level.mean + m.slowness.at(s.hardness(level.mean)), stretch*stretch*level.variance + m.noise}
}

// beside returns a member's time on a job that another has finished at some time.
func (s *standings) beside(member, winner int, time float64) normal {
	return s.expect(member, s.levelOf([]sighting{{winner, time, true}}, nil))
}

// sighting is a generalist's run on a past job.
type sighting struct {
	member   int
	time     float64
	finished bool
}

// surprise is how a run's log-likelihood changes with what was expected of it.
type surprise struct {
	// pull and information are the slope and the curvature in the mean, and widen is the slope in the variance.
	pull, information, widen float64
}

// outlier is the deviations beyond which a run pulls no harder.
const outlier = 2

func (r sighting) against(expected normal) surprise {
	gap, variance := r.time-expected.mean, expected.variance
	if r.finished {
		information := min(1, outlier*math.Sqrt(variance)/math.Abs(gap)) / variance
		return surprise{information * gap, information, (min(gap*gap/variance, 2*outlier*outlier) - 1) / (2 * variance)}
	}
	spread := expected.spread()
	overdue := logistic(gap / spread)
	return surprise{overdue / spread, overdue * (1 - overdue) / (spread * spread), overdue * min(gap/spread, 2*outlier*outlier) / (2 * variance)}
}

// message is a normal belief in the form in which independent ones add up.
type message struct{ precision, shift float64 }

func (m message) normal() normal { return normal{m.shift / m.precision, 1 / m.precision} }

// levelOf returns the level of a job with these runs, by expectation propagation (Minka, 2001).
// It also visits each run, with the level that the other runs give.
func (s *standings) levelOf(runs []sighting, visit func(run sighting, others normal, found surprise)) normal {
	var room [8]message
	messages, all := room[:0], message{1 / s.levels.variance, s.levels.mean / s.levels.variance}
	for passes := min(len(runs), 2); passes > 0; passes-- {
		for i, run := range runs {
			if i == len(messages) {
				messages = append(messages, message{})
			}
			rest := message{all.precision - messages[i].precision, all.shift - messages[i].shift}
			others, stretch := rest.normal(), s.stretch(run.member)
			found := run.against(s.expect(run.member, others))
			told := stretch * stretch * found.information
			left := 1 - told*others.variance
			messages[i] = message{told / left, (stretch*found.pull + told*others.mean) / left}
			all = message{rest.precision + messages[i].precision, rest.shift + messages[i].shift}
			if passes == 1 && visit != nil {
				visit(run, others, found)
			}
		}
	}
	return all.normal()
}
