package scheduler

import (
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

// working is a stage that wants cores: solving, checking or studying.
type working interface {
	stage
	shared() *runs
	// work is what takes the job's turns.
	work() *portfolio.Job
	// judge acts on the outcome of a turn.
	judge(s *Scheduler, t *turn, outcome solvers.Outcome)
	hasMore(s *Scheduler) bool
	// end moves the job on, once no turn is under way.
	end(s *Scheduler)
}

// bidder is a job's standing in the contest for cores.
type bidder struct {
	step           *portfolio.Step // cached until the next turn begins or ends
	leadRate       float64
	running        int
	hadCoreByAge   bool
	lastServed     time.Time
	raced, blocked time.Duration
}

func (b *bidder) stepOf(work *portfolio.Job) (portfolio.Step, bool) {
	if b.step == nil {
		step, ok := work.Next()
		if !ok {
			return step, false
		}
		b.step = &step
	}
	return *b.step, true
}

func (r *runs) nextStep() (portfolio.Step, bool) { return r.stepOf(r.stage.(working).work()) }

// turn is a core in use.
type turn struct {
	*runs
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

// allRuns visits those of every working job, oldest first.
func (s *Scheduler) allRuns(visit func(*runs) bool) {
	for _, j := range s.active {
		if w, is := j.stage.(working); is && !visit(w.shared()) {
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
			s.begin(bidders[winner], by)
			continue
		} else if !hasSpare || len(bids) > 0 {
			return
		}
		study := s.idleWork()
		if study == nil {
			return
		}
		s.begin(study.runs, decide.ByRate)
	}
}

func (s *Scheduler) bids(mayRace bool) (bidders []*runs, bids []decide.Bid) {
	now, free := time.Now(), s.setup.Memory-s.usedMemory()
	for r := range s.allRuns {
		races := r.running > 0
		if r.isOptional() || r.ctx.Err() != nil || races && (!mayRace || now.Sub(r.began) < headStart || r.Rehearsal != nil) {
			continue
		}
		step, ok := r.nextStep()
		if in[*studying](r.job) {
			ok = ok && step.Required && (!races || !step.Paired) // a pair is paid for before the next is chosen
		} else if races {
			ok = ok && decide.WorthRacing(step.Rate, r.leadRate, r.raced, r.terms.Timeout)
		}
		if ok {
			bidders = append(bidders, r)
			bids = append(bids, decide.Bid{
				Rate: step.Rate, Weight: r.terms.Priority, Waited: now.Sub(r.lastServed).Seconds(),
				Running: races, Cramped: r.memoryToRegain() > max(free, 0),
			})
		}
	}
	return bidders, bids
}

func (s *Scheduler) begin(r *runs, by decide.Rule) {
	ctx, yield := context.WithCancel(r.ctx)
	t := &turn{runs: r, work: r.stage.(working).work(), solver: checkerName, step: *r.step, spare: r.running > 0 || r.isOptional(), by: by, yield: yield}
	t.step.Free = r.Rehearsal != nil && in[*studying](r.job)
	if t.work == r.search {
		t.solver = r.roster[t.step.Solver].Name
	}
	if !t.spare {
		r.leadRate = t.step.Rate
	}
	if r.search.Spent() == 0 && len(s.turns)+1 < s.setup.Cores && s.queue.length == 0 {
		s.wake(headStart)
	}
	r.step, r.hadCoreByAge = nil, r.hadCoreByAge || by == decide.ByAge
	r.running++
	most := decide.Quantum
	if t.long = t.step.Time > most && !t.spare && s.isUncontended(); t.long {
		most = loneQuantum
	}
	slice := t.work.Begin(t.step, most)
	s.turns = append(s.turns, t)
	go func() {
		slice.Run(ctx)
		yield()
		s.post(func() { s.end(t, t.work.End(slice)) })
	}()
}

func (s *Scheduler) isUncontended() bool {
	const plenty = 4 << 30 // more than a run takes in a long turn
	for r := range s.allRuns {
		if r.running == 0 && !r.isOptional() {
			return false
		}
	}
	return s.usedMemory()+plenty*int64(len(s.turns)+1) < s.setup.Memory
}

func (s *Scheduler) end(t *turn, outcome solvers.Outcome) {
	r := t.runs
	s.turns = slices.DeleteFunc(s.turns, func(other *turn) bool { return other == t })
	r.running--
	r.step, r.lastServed, r.blocked = nil, time.Now(), r.blocked+outcome.Blocked
	if t.spare {
		r.raced += outcome.CPU
	} else {
		s.owed = s.owed.After((outcome.CPU + outcome.Blocked).Seconds(), t.by)
	}
	r.stage.(working).judge(s, t, outcome)
	s.settle(r.job)
}

// settle moves a job on that has nothing under way and nothing more to do.
func (s *Scheduler) settle(j *job) {
	if w, is := j.stage.(working); is && w.shared().running == 0 && (j.ctx.Err() != nil || !w.hasMore(s)) {
		w.end(s)
	}
}

// yieldSearch cuts short the turns of a job's solvers, which have become needless.
func (s *Scheduler) yieldSearch(r *runs) {
	for _, t := range s.turns {
		if t.work == r.search {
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
