package scheduler

import (
	"cmp"
	"context"
	"slices"
	"time"

	"satfolio/internal/scheduler/decide"
	"satfolio/portfolio"
	"satfolio/solvers"
)

const (
	// loneQuantum is the longest turn while no job waits and memory is plentiful.
	loneQuantum = time.Second
	// headStart lets a trivial job end before a second process is started for it.
	headStart = 5 * time.Millisecond
)

// bidder is a job's standing in the contest for cores.
type bidder struct {
	step           *portfolio.Step // cached until the next turn begins or ends
	leadRate       float64
	running        int
	hadCoreByAge   bool
	lastServed     time.Time
	raced, blocked time.Duration
}

// work is what takes the job's turns: a proof's checker, or else the solvers.
func (j *job) work() *portfolio.Job { return cmp.Or(j.claims.checker(), j.runs.search) }

func (j *job) nextStep() (portfolio.Step, bool) {
	if j.bid.step == nil {
		step, ok := j.work().Next()
		if !ok {
			return step, false
		}
		j.bid.step = &step
	}
	return *j.bid.step, true
}

// turn is a core in use.
type turn struct {
	job    *job
	work   *portfolio.Job
	solver string
	step   portfolio.Step
	// spare turns use a core that nobody else wanted, and give it up on demand.
	spare bool
	// long turns, which outlast a quantum, do so too.
	long  bool
	by    decide.Rule
	yield context.CancelFunc
}

// working visits the jobs that want cores, oldest first.
func (s *Scheduler) working(visit func(*job) bool) {
	for _, j := range s.active {
		if j.isWorking() && !visit(j) {
			return
		}
	}
}

// dispatch gives out the free cores.
func (s *Scheduler) dispatch() {
	for len(s.turns) < s.setup.Cores {
		// A job that is about to be ready is worth waiting for.
		hasSpare := !slices.ContainsFunc(s.active, func(j *job) bool { return j.isBeingRead() && time.Since(j.began) < decide.Quantum })
		bidders, bids := s.bids(hasSpare)
		if winner, by := decide.Core(bids, s.owed, len(s.turns) == 0); winner >= 0 {
			s.beginTurn(bidders[winner], by)
			continue
		} else if !hasSpare || len(bids) > 0 {
			return
		}
		studied := s.idleWork()
		if studied == nil {
			return
		}
		s.beginTurn(studied, decide.ByRate)
	}
}

func (s *Scheduler) bids(mayRace bool) (bidders []*job, bids []decide.Bid) {
	now, free := time.Now(), s.setup.Memory-s.usedMemory()
	for j := range s.working {
		races := j.bid.running > 0
		if j.isOptional() || j.ctx.Err() != nil || races && (!mayRace || now.Sub(j.began) < headStart || j.task.Rehearsal != nil) {
			continue
		}
		step, ok := j.nextStep()
		if j.stage == studying {
			ok = ok && step.Required && (!races || !step.Paired) // a pair is paid for before the next is chosen
		} else if races {
			ok = ok && decide.WorthRacing(step.Rate, j.bid.leadRate, j.bid.raced, j.terms.Timeout)
		}
		if ok {
			bidders = append(bidders, j)
			bids = append(bids, decide.Bid{
				Rate: step.Rate, Weight: j.terms.Priority, Waited: now.Sub(j.bid.lastServed).Seconds(),
				Running: races, Cramped: j.memoryToRegain() > max(free, 0),
			})
		}
	}
	return bidders, bids
}

func (s *Scheduler) beginTurn(j *job, by decide.Rule) {
	ctx, yield := context.WithCancel(j.ctx)
	b := &j.bid
	t := &turn{job: j, work: j.work(), solver: checkerName, step: *b.step, spare: b.running > 0 || j.isOptional(), by: by, yield: yield}
	t.step.Free = j.task.Rehearsal != nil && j.stage == studying
	if t.work == j.runs.search {
		t.solver = j.runs.roster[t.step.Solver].Name
	}
	if !t.spare {
		b.leadRate = t.step.Rate
	}
	if j.runs.search.Spent() == 0 && len(s.turns)+1 < s.setup.Cores && s.queue.Len() == 0 {
		s.wake(headStart)
	}
	b.step, b.hadCoreByAge = nil, b.hadCoreByAge || by == decide.ByAge
	b.running++
	most := decide.Quantum
	if t.long = t.step.Time > most && !t.spare && s.isUncontended(); t.long {
		most = loneQuantum
	}
	slice := t.work.Begin(t.step, most)
	s.turns = append(s.turns, t)
	go func() {
		slice.Run(ctx)
		yield()
		s.post(func() { s.endTurn(t, t.work.End(slice)) })
	}()
}

func (s *Scheduler) isUncontended() bool {
	const plenty = 4 << 30 // more than a run takes in a long turn
	for j := range s.working {
		if j.bid.running == 0 && !j.isOptional() {
			return false
		}
	}
	return s.usedMemory()+plenty*int64(len(s.turns)+1) < s.setup.Memory
}

func (s *Scheduler) endTurn(t *turn, outcome solvers.Outcome) {
	j, b := t.job, &t.job.bid
	s.turns = slices.DeleteFunc(s.turns, func(other *turn) bool { return other == t })
	b.running--
	b.step, b.lastServed, b.blocked = nil, time.Now(), b.blocked+outcome.Blocked
	if t.spare {
		b.raced += outcome.CPU
	} else {
		s.owed = s.owed.After((outcome.CPU + outcome.Blocked).Seconds(), t.by)
	}
	switch {
	case j.stage == studying:
		s.judgeStudy(j, t.step.Solver, outcome)
	case t.work == j.runs.search:
		s.judgeRun(j, t.step.Solver, outcome)
	default:
		s.judgeChecker(j, outcome)
	}
	s.settle(j)
}

// settle acts on all that has been noted of a working job: it retires the members that
// were set aside, reviews the claims, and moves the job on if nothing is under way or left to do.
func (s *Scheduler) settle(j *job) {
	switch j.stage {
	case solving:
		s.retireSetAside(j)
		if s.review(j); j.bid.running == 0 && (j.ctx.Err() != nil || !j.hasStep()) {
			s.endSolving(j)
		}
	case studying:
		if s.retireSetAside(j); j.bid.running == 0 && (j.ctx.Err() != nil || !s.hasMoreToStudy(j)) {
			s.endStudy(j)
		}
	default:
	}
}

func (j *job) hasStep() bool {
	_, has := j.nextStep()
	return has
}

// yieldSearch cuts short the turns of a job's solvers, which have become needless.
func (s *Scheduler) yieldSearch(j *job) {
	for _, t := range s.turns {
		if t.work == j.runs.search {
			t.yield()
		}
	}
}

// makeWay takes a core back from a spare or long turn, for a job that has none.
func (s *Scheduler) makeWay() {
	if len(s.turns) < s.setup.Cores {
		return
	}
	for _, t := range s.turns {
		if t.spare || t.long {
			t.yield()
		}
	}
}
