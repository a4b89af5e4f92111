package learner

// Who leads, and how long a slice is.

import (
	"math"

	"satfolio/learner/internal/forecast"
)

const (
	headStart  = 0.03  // the seconds of the first slice, so that a trivial job starts one process
	pace       = 0.1   // the lead's least slice as a part of the time spent, so that slices are few; others get a third
	worthwhile = 0.002 // the part of a job's expected time that a slice of another member must save
	lostAnswer = 2.0   // what a job without an answer costs on top, in limits, if the objective is Benefit
	raceAfter  = 0.25  // the seconds that a job lasts before spare cores are spent on a mere chance
)

// view is a job in hand as one decision sees it.
type view struct {
	Progress
	*forecast.Outlook
	// spent is the time of all runs, and discarded that of those which were restarted.
	spent, discarded float64
	// By member: the age of its latest run, that of its longest, and the time of all.
	ages, reach, had []float64
}

func (p *greedyPlan) viewOf(progress Progress) view {
	members := len(p.task.Solvers)
	v := view{Progress: progress, ages: make([]float64, members), reach: make([]float64, members), had: make([]float64, members)}
	for _, run := range progress.Runs {
		if s := p.position(run.Solver); s >= 0 {
			v.spent, v.discarded = v.spent+run.Seconds, v.discarded+v.ages[s]
			v.ages[s], v.reach[s], v.had[s] = run.Seconds, max(v.reach[s], run.Seconds), v.had[s]+run.Seconds
		}
	}
	v.Outlook = p.forecast.Given(v.reach)
	return v
}

func (v view) isRunning(s int) bool { return s < len(v.Running) && v.Running[s] }

// shortest is the least slice in which a run gets anywhere.
func (p *greedyPlan) shortest() float64 {
	return max(shortestSlice, p.task.Start, p.forecast.Horizons()[0])
}

func (p *greedyPlan) penalty() float64 {
	if p.policy.options.Objective == Cost {
		return 0
	}
	return lostAnswer * p.task.Limit
}

// leader returns the member that would do best with all the time that is left. If none that may
// lead can run, any complete member will do, and then any at all. Without one it returns -1.
func (p *greedyPlan) leader(v view) int {
	isComplete := func(s int) bool { return !p.task.Solvers[s].Incomplete }
	for _, fit := range []func(int) bool{p.mayLead, isComplete, func(int) bool { return true }} {
		lead, least := -1, math.Inf(1)
		for s := range p.task.Solvers {
			if v.Barred[s] && !v.isRunning(s) || !p.admitted[s] || !fit(s) {
				continue
			}
			// Three points of its curve are enough to rank it.
			unfinished := func(part float64) float64 { return 1 - v.Chance(s, v.ages[s]+part*v.Left) }
			if cost := unfinished(1)*(p.penalty()+v.Left) + unfinished(1.0/4)*v.Left/2 + unfinished(1.0/32)*v.Left/16; lead < 0 || cost < least {
				lead, least = s, cost
			}
		}
		if lead >= 0 {
			return lead
		}
	}
	return -1
}

// mayRace is true if the lead has a core and has not been quick, so that a spare core may as well try others.
// On a large formula each run costs much just to start, so the lead has longer.
func (p *greedyPlan) mayRace(v view, lead int) bool {
	return v.isRunning(lead) && (p.standing.incumbent < 0 || v.reach[lead] >= max(raceAfter, p.task.Start/headStart))
}

// slice returns a member's next slice, toward the horizon within its room that promises the most completions
// per second. It has no length unless that beats a rate and, with a fallback, is expected to save time before it.
func (p *greedyPlan) slice(v view, s int, room, least float64, fallback func() *forecast.Fallback, beat float64) (best Choice) {
	age, reach, room := v.ages[s], v.reach[s], min(room, v.Left)
	least = max(least, p.shortest(), headStart-v.spent)
	v.Stops(s, age, reach+least/2, age+room, func(stop forecast.Stop) {
		rate := stop.Chance / max(stop.Seconds, tolerance)
		if rate >= beat && (best.Seconds == 0 || rate > best.Rate) && (fallback == nil || stop.Before(fallback()) < (1-worthwhile)*fallback().Cost) {
			// Going only twice as far as before leaves room to think again.
			part := reach - age + max(min(reach, v.Left/3), least)
			if s != p.standing.incumbent { // but a mere taste of every member would be many slices for nothing
				part = max(part, (stop.Age-age)/4)
			}
			best = Choice{Action: Action{Solver: p.task.Solvers[s].Name, Seconds: min(room, part, max(stop.Age-age, least))}, Rate: rate}
		}
	})
	return best
}
