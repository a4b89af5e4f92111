package scheduler

import (
	"cmp"
	"math"
	"slices"
	"time"

	"satfolio/internal/view/brief"
	"satfolio/learner"
)

const (
	// realChange is how much of the CPU time, as the root mean square over all time
	// scales, must go to other solvers than in the schedule last logged.
	realChange = 0.15
	// PreviewDecisions reaches the limit with any usual number of solvers. A job's
	// own schedule is logged only as far as it costs next to nothing.
	PreviewDecisions, jobDecisions = 500, 6
	// flood is the length of the queue from which even that is too much.
	flood = 200
	// announceShare caps the part of a core that goes to previews.
	announceShare = 200
	// A person is told when, for steadyJobs, another solver has gone first, or has had
	// clearLead times the time of the one that had the most.
	clearLead, steadyJobs = 2, 10
)

type announcer struct {
	logged    learner.Schedule
	promoted  []learner.Promotion
	notBefore time.Time
	pending   bool
	// lead is news for a person that has held for so many jobs. After new settings it need not wait.
	lead         string
	heldFor      int
	reconfigured bool
}

// news returns what a person should be told of a schedule, which is mostly nothing.
func (a *announcer) news(schedule learner.Schedule) string {
	if lead := newLead(a.logged, schedule); lead != a.lead {
		a.lead, a.heldFor = lead, 0
	}
	if a.heldFor < steadyJobs && !a.reconfigured {
		return ""
	}
	return a.lead
}

func (s *Scheduler) generalTask() learner.Task {
	task := s.setup.GeneralTask(s.distrusted)
	if s.elsewhere != nil {
		task.Solvers = s.elsewhere
	}
	return task
}

// ScheduleFor makes the general schedule one for the solvers of other machines.
func (s *Scheduler) ScheduleFor(solvers []learner.Solver) {
	s.post(func() {
		s.elsewhere, s.announcer.reconfigured = solvers, true
		s.announceSoon()
	})
}

// generalSchedule also logs how the portfolio behind it has changed.
func (s *Scheduler) generalSchedule() learner.Schedule {
	task := s.generalTask()
	plan := s.setup.Policy.Plan(task)
	if s.announcer.logged == nil { // those of the start are no news
		s.announcer.promoted = learner.Promotions(plan)
	}
	s.announcePromotions(learner.Promotions(plan))
	return learner.Preview(plan, task, PreviewDecisions)
}

// announceSoon logs the general schedule if it has really changed.
func (s *Scheduler) announceSoon() {
	a := &s.announcer
	if a.pending || a.logged == nil {
		return
	}
	a.pending = true
	time.AfterFunc(time.Until(a.notBefore), func() {
		s.post(func() {
			began := time.Now()
			if schedule := s.generalSchedule(); !s.log.IsForPeople() {
				if difference(a.logged, schedule) > realChange {
					s.announce(schedule, "changed", "")
				}
			} else if news := a.news(schedule); news != "" {
				s.announce(schedule, "changed", news+": ")
			}
			a.pending, a.reconfigured, a.notBefore = false, false, time.Now().Add(announceShare*time.Since(began))
		})
	})
}

// Announce logs the general schedule at the "start" or "exit". From then on
// changes are logged too.
func (s *Scheduler) Announce(occasion string) {
	s.call(func() { s.announce(s.generalSchedule(), occasion, "") })
}

func (s *Scheduler) announce(schedule learner.Schedule, occasion, news string) {
	schedule = append(learner.Schedule{}, schedule...)
	s.announcer.logged, s.announcer.lead = schedule, ""
	label := map[string]string{"start": "schedule", "changed": "new schedule", "exit": "final schedule"}[occasion]
	text := brief.Text(schedule)
	event := s.log.Info("schedule_updated").Str("occasion", occasion).Str("text", text)
	brief.WithSlices(event, "schedule", schedule).Msg(label + ": " + news + cmp.Or(text, "none, as no solver is known"))
}

// newLead says which solver has clearly taken the lead from another, if one has.
func newLead(before, now learner.Schedule) string {
	if len(before) == 0 && len(now) == 0 {
		return ""
	} else if len(before) == 0 || len(now) == 0 {
		return "the solvers have changed"
	}
	former, sums := brief.Totals(before)[0].Solver, brief.Totals(now)
	switch {
	case now[0].Solver != before[0].Solver:
		return now[0].Solver + " now goes first"
	case !slices.ContainsFunc(sums, func(sum learner.Action) bool { return sum.Solver == former && clearLead*sum.Seconds > sums[0].Seconds }):
		return sums[0].Solver + " now gets the most time"
	}
	return ""
}

// difference compares how two schedules divide their first 2 ms, 4 ms and so
// on. It is 0 for the same shares and 1 for different solvers throughout.
func difference(a, b learner.Schedule) float64 {
	total, scales := 0.0, 0.0
	for horizon := max(a.Length(), b.Length()); horizon > 0 && (horizon >= 0.002 || scales == 0); horizon /= 2 {
		shares := map[learner.Action]float64{}
		for sign, schedule := range map[float64]learner.Schedule{1: a, -1: b} {
			runs := map[string]int{}
			for _, action := range schedule.Truncate(horizon) {
				if action.Restart {
					runs[action.Solver]++
				}
				shares[learner.Action{Solver: action.Solver, Restart: runs[action.Solver] > 1}] += sign * action.Seconds / horizon
			}
		}
		moved := 0.0
		for _, share := range shares {
			moved += math.Abs(share) / 2
		}
		total += moved * moved
		scales++
	}
	return math.Sqrt(total / max(scales, 1))
}
