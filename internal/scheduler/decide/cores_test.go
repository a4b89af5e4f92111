package decide

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"satfolio/learner"
	"satfolio/portfolio"
	"satfolio/solvers"
)

func TestCore(t *testing.T) {
	keen, starved := Bid{Rate: 10, Weight: 1, Waited: 0.1}, Bid{Rate: 1, Weight: 1, Waited: 5}
	for name, c := range map[string]struct {
		bids []Bid
		owed Ledger
		want int
	}{
		"nobody":                      {nil, Ledger{1, 1, 0}, -1},
		"highest rate":                {[]Bid{starved, keen}, Ledger{}, 1},
		"round robin's turn":          {[]Bid{keen, starved}, Ledger{roundRobin: 0.1, age: 1}, 1},
		"the oldest job's turn":       {[]Bid{starved, keen}, Ledger{age: 0.1}, 0},
		"priority":                    {[]Bid{keen, {Rate: 1, Weight: 20}}, Ledger{}, 1},
		"priority before age":         {[]Bid{keen, {Rate: 1, Weight: 2}}, Ledger{age: 0.1}, 1},
		"no race while a job waits":   {[]Bid{{Rate: 99, Weight: 1, Running: true}, starved}, Ledger{}, 1},
		"not a run that lacks memory": {[]Bid{{Rate: 9, Weight: 1, Cramped: true}, starved}, Ledger{}, 1},
		"the better race":             {[]Bid{{Rate: 1, Weight: 1, Running: true}, {Rate: 2, Weight: 1, Running: true}}, Ledger{1, 1, 0}, 1},
	} {
		if got, _ := Core(c.bids, c.owed, false); got != c.want {
			t.Errorf("%s: got %d", name, got)
		}
	}
	for allIdle, want := range map[bool]int{false: -1, true: 0} {
		if got, _ := Core([]Bid{{Cramped: true}, {Cramped: true, Rate: 9}}, Ledger{}, allIdle); got != want {
			t.Errorf("only runs that lack memory, all cores idle %v: got %d", allIdle, got)
		}
	}
}

// shares returns the part of a core that each of three endless jobs gets: the
// oldest, the most promising, and one that is neither.
func shares(owed Ledger) (oldest, keen, other float64) {
	const turns = 3000
	bids, parts := []Bid{{Rate: 1, Weight: 1}, {Rate: 1e6, Weight: 1}, {Rate: 0, Weight: 1}}, make([]float64, 3)
	for range turns {
		winner, by := Core(bids, owed, true)
		for i := range bids {
			bids[i].Waited += 0.1
		}
		bids[winner].Waited, owed = 0, owed.After(0.1, by)
		parts[winner] += 1.0 / turns
	}
	return parts[0], parts[1], parts[2]
}

func TestNoJobStarvesAndTheOldestLeadsOnlyAtFirst(t *testing.T) {
	if oldest, keen, other := shares(Ledger{}); oldest < scoutShare-0.01 || keen < 1-scoutShare-fairShare-0.01 || other < fairShare/3 {
		t.Errorf("at first: %g, %g, %g", oldest, keen, other)
	}
	if oldest, keen, other := shares(Ledger{scouted: 10_000}); keen < 1-fairShare-0.01 || min(oldest, other) < fairShare/3 {
		t.Errorf("later: %g, %g, %g", oldest, keen, other)
	}
}

type simulatedRun time.Duration

func (*simulatedRun) Close() {}

func (r *simulatedRun) Advance(_ context.Context, slice time.Duration) solvers.Outcome {
	if left := time.Duration(*r); left <= slice {
		return solvers.Outcome{Status: solvers.Satisfiable, CPU: left}
	}
	*r -= simulatedRun(slice)
	return solvers.Outcome{CPU: slice}
}

// meanTimeToAnswer simulates one core with the real policy, portfolio and Core.
// Jobs arrive at random, need from 4 ms to 16 s, and one in twenty is hopeless.
func meanTimeToAnswer(t *testing.T, firstComeFirstServed bool) float64 {
	type simulated struct {
		*portfolio.Job
		arrival, served float64
		scouting        bool
	}
	const jobs, meanGap = 400, 3.5
	policy, _ := learner.New("greedy", learner.Options{})
	random := rand.New(rand.NewPCG(1, 1))
	var active []*simulated
	var owed Ledger
	var now, nextArrival, total, answered float64
	for arrived := 0; arrived < jobs || len(active) > 0; {
		if arrived < jobs && (len(active) == 0 || nextArrival <= now) {
			needs := time.Duration(4e6 * math.Exp2(12*random.Float64()) * map[bool]float64{true: 1e4, false: 1}[random.IntN(20) == 0])
			task := learner.Task{Solvers: []learner.Solver{{Name: "s"}}, Limit: 20}
			job := portfolio.NewJob(task, policy.Plan(task), func(int, int) (portfolio.Run, error) { return (*simulatedRun)(&needs), nil })
			now, active = max(now, nextArrival), append(active, &simulated{job, nextArrival, nextArrival, false})
			arrived, nextArrival = arrived+1, nextArrival+meanGap*random.ExpFloat64()
			continue
		}
		winner, by := 0, ByRate
		if !firstComeFirstServed {
			var bids []Bid
			for _, j := range active {
				step, _ := j.Next()
				bids = append(bids, Bid{Rate: step.Rate, Weight: 1, Waited: now - j.served})
			}
			winner, by = Core(bids, owed, true)
		}
		j := active[winner]
		step, _ := j.Next()
		turn := j.Begin(step, Quantum)
		turn.Run(t.Context())
		outcome := j.End(turn)
		now += outcome.CPU.Seconds()
		j.served, j.scouting, owed = now, j.scouting || by == ByAge, owed.After(outcome.CPU.Seconds(), by)
		if outcome.Status == solvers.Satisfiable {
			total, answered = total+now-j.arrival, answered+1
		} else if _, more := j.Next(); more {
			continue
		}
		policy.Learn(j.Observation(fmt.Sprint(j.arrival)))
		owed = owed.Ended(j.scouting, j.Spent())
		active = slices.Delete(active, winner, winner+1)
	}
	return total / answered
}

func TestSharingBeatsFirstComeFirstServed(t *testing.T) {
	shared, inOrder := meanTimeToAnswer(t, false), meanTimeToAnswer(t, true)
	t.Logf("simulated mean time to answer: %.1f s, against %.1f s first come, first served", shared, inOrder)
	if shared > inOrder/2 {
		t.Fail()
	}
}
