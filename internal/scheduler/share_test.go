package scheduler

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

func TestPick(t *testing.T) {
	keen, starved := bid{rate: 10, weight: 1, waited: 0.1}, bid{rate: 1, weight: 1, waited: 5}
	for name, c := range map[string]struct {
		bids []bid
		owed ledger
		want int
	}{
		"nobody":                    {nil, ledger{1, 1, 0}, -1},
		"highest rate":              {[]bid{starved, keen}, ledger{}, 1},
		"round robin's turn":        {[]bid{keen, starved}, ledger{roundRobin: 0.1, age: 1}, 1},
		"the oldest job's turn":     {[]bid{starved, keen}, ledger{age: 0.1}, 0},
		"priority":                  {[]bid{keen, {rate: 1, weight: 20}}, ledger{}, 1},
		"priority before age":       {[]bid{keen, {rate: 1, weight: 2}}, ledger{age: 0.1}, 1},
		"no race while a job waits": {[]bid{{rate: 99, weight: 1, running: true}, starved}, ledger{}, 1},
		"the better race":           {[]bid{{rate: 1, weight: 1, running: true}, {rate: 2, weight: 1, running: true}}, ledger{1, 1, 0}, 1},
	} {
		if got, _ := pick(c.bids, c.owed); got != c.want {
			t.Errorf("%s: got %d", name, got)
		}
	}
}

// shares returns the part of a core that each of three endless jobs gets: the
// oldest, the most promising, and one that is neither.
func shares(owed ledger) (oldest, keen, other float64) {
	const turns = 3000
	bids, parts := []bid{{rate: 1, weight: 1}, {rate: 1e6, weight: 1}, {rate: 0, weight: 1}}, make([]float64, 3)
	for range turns {
		winner, by := pick(bids, owed)
		for i := range bids {
			bids[i].waited += 0.1
		}
		bids[winner].waited, owed = 0, owed.after(0.1, by)
		parts[winner] += 1.0 / turns
	}
	return parts[0], parts[1], parts[2]
}

func TestNoJobStarvesAndTheOldestLeadsOnlyAtFirst(t *testing.T) {
	if oldest, keen, other := shares(ledger{}); oldest < scoutShare-0.01 || keen < 1-scoutShare-fairShare-0.01 || other < fairShare/3 {
		t.Errorf("at first: %g, %g, %g", oldest, keen, other)
	}
	if oldest, keen, other := shares(ledger{scouted: 1000}); keen < 1-fairShare-0.01 || min(oldest, other) < fairShare/3 {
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

// meanTimeToAnswer simulates one core with the real policy, portfolio and pick.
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
	var owed ledger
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
		winner, by := 0, byRate
		if !firstComeFirstServed {
			var bids []bid
			for _, j := range active {
				step, _ := j.Next()
				bids = append(bids, bid{rate: step.Rate, weight: 1, waited: now - j.served})
			}
			winner, by = pick(bids, owed)
		}
		j := active[winner]
		step, _ := j.Next()
		turn := j.Begin(step, quantum)
		turn.Run(t.Context())
		outcome := j.End(turn)
		now += outcome.CPU.Seconds()
		j.served, j.scouting, owed = now, j.scouting || by == byAge, owed.after(outcome.CPU.Seconds(), by)
		if outcome.Status == solvers.Satisfiable {
			total, answered = total+now-j.arrival, answered+1
		} else if _, more := j.Next(); more {
			continue
		}
		policy.Learn(j.Observation(fmt.Sprint(j.arrival)))
		if j.scouting && j.Spent() > quantum {
			owed.scouted++
		}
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
