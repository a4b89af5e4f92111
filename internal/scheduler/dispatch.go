package scheduler

import (
	"context"
	"slices"
	"time"

	"satfolio/portfolio"
	"satfolio/solvers"
)

const (
	// quantum is the longest that a job keeps a core without bidding again.
	quantum = 100 * time.Millisecond
	// loneQuantum takes its place while no job waits and memory is plentiful.
	loneQuantum = time.Second
	// headStart lets a trivial job end before a second process is started for it.
	headStart = 5 * time.Millisecond
)

// turn is a core in use.
type turn struct {
	job    *job
	solver string
	step   portfolio.Step
	// spare turns use a core that nobody else wanted, and give it up on demand.
	spare bool
	// long turns, which outlast a quantum, do so too.
	long  bool
	by    rule
	yield context.CancelFunc
}

// dispatch gives out the free cores.
func (e *Engine) dispatch() {
	for len(e.turns) < e.setup.Cores {
		var bidders []*job
		var bids []bid
		now, used := time.Now(), e.usedMemory()
		var cramped *job
		mayRace := !slices.ContainsFunc(e.active, func(j *job) bool { return j.phase == reading && now.Sub(j.began) < quantum })
		for _, j := range e.active {
			if j.phase != solving && j.phase != studying || j.isOptional() || j.ctx.Err() != nil || j.running > 0 && (!mayRace || now.Sub(j.began) < headStart) {
				continue
			}
			step, ok := j.nextStep()
			switch {
			case !ok || j.running > 0 && !j.worthRacing(step):
			case used+j.memoryToRegain(step) > e.setup.Memory && j.memoryToRegain(step) > 0:
				if cramped == nil {
					cramped = j
				}
			default:
				bidders = append(bidders, j)
				bids = append(bids, bid{rate: step.Rate, weight: j.terms.Priority, waited: now.Sub(j.lastServed).Seconds(), running: j.running > 0})
			}
		}
		switch winner, by := pick(bids, e.owed); {
		case winner >= 0:
			e.begin(bidders[winner], by)
		case cramped != nil && len(e.turns) == 0:
			// Nothing is running that could free memory, so the oldest job takes it.
			e.begin(cramped, byRate)
		default:
			var study *job
			if mayRace && cramped == nil {
				study = e.idleWork()
			}
			if study == nil {
				return
			}
			e.begin(study, byRate)
		}
	}
}

// worthRacing keeps a poor second solver from using up the limit that the
// first one needs.
func (j *job) worthRacing(step portfolio.Step) bool {
	return j.phase == studying || j.raced < j.terms.Timeout/4 || step.Rate >= j.leadRate/2
}

func (e *Engine) begin(j *job, by rule) {
	ctx, yield := context.WithCancel(j.ctx)
	t := &turn{job: j, solver: "proof-checker", step: *j.step, spare: j.running > 0 || j.isOptional(), by: by, yield: yield}
	if j.check == nil {
		t.solver = j.roster[t.step.Solver].Name
	}
	if !t.spare {
		j.leadRate = t.step.Rate
	}
	if j.search.Spent() == 0 && len(e.turns)+1 < e.setup.Cores && e.queue.length == 0 {
		e.wake(headStart)
	}
	j.scouting = j.scouting || by == byAge
	work := j.work()
	j.running++
	most := quantum
	if t.long = t.step.Time > quantum && !t.spare && e.isUncontended(); t.long {
		most = loneQuantum
	}
	slice := work.Begin(t.step, most)
	j.step = nil
	e.turns = append(e.turns, t)
	go func() {
		slice.Run(ctx)
		yield()
		e.post(func() { e.end(t, work, work.End(slice)) })
	}()
}

func (e *Engine) isUncontended() bool {
	const plenty = 4 << 30 // more than a run takes in a long turn
	waits := func(j *job) bool { return j.running == 0 && (j.phase == solving || j.phase == studying && j.required) }
	return !slices.ContainsFunc(e.active, waits) && e.usedMemory()+plenty*int64(len(e.turns)+1) < e.setup.Memory
}

func (e *Engine) end(t *turn, work *portfolio.Job, outcome solvers.Outcome) {
	j := t.job
	e.turns = slices.DeleteFunc(e.turns, func(other *turn) bool { return other == t })
	j.running--
	j.step, j.lastServed, j.blocked = nil, time.Now(), j.blocked+outcome.Blocked
	if t.spare {
		j.raced += outcome.CPU
	} else {
		e.owed = e.owed.after((outcome.CPU + outcome.Blocked).Seconds(), t.by)
	}
	switch {
	case j.phase == studying:
		e.judgeProbe(j, t.step.Solver, outcome)
	case work == j.search:
		e.judge(j, t.step.Solver, outcome)
	default:
		e.judgeCheck(j, outcome)
	}
	e.settle(j)
}

// makeWay takes a core back from a spare or long turn, for a job that has none.
func (e *Engine) makeWay() {
	if len(e.turns) < e.setup.Cores {
		return
	}
	for _, t := range e.turns {
		if t.spare || t.long {
			t.yield()
		}
	}
}
