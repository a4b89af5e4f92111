package engine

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
		owed credit
		want int
	}{
		"nobody":                    {nil, 1, -1},
		"highest rate":              {[]bid{starved, keen}, 0, 1},
		"round robin's turn":        {[]bid{keen, starved}, 0.1, 1},
		"priority":                  {[]bid{keen, {rate: 1, weight: 20}}, 0, 1},
		"no race while a job waits": {[]bid{{rate: 99, weight: 1, running: true}, starved}, 0, 1},
		"the better race":           {[]bid{{rate: 1, weight: 1, running: true}, {rate: 2, weight: 1, running: true}}, 1, 1},
	} {
		if got, _ := pick(c.bids, c.owed); got != c.want {
			t.Errorf("%s: got %d", name, got)
		}
	}
}

func TestNoJobStarves(t *testing.T) {
	bids, turns := []bid{{rate: 1e6, weight: 1}, {rate: 1, weight: 1}, {rate: 0, weight: 1}}, make([]float64, 3)
	var owed credit
	for range 3000 {
		winner, fair := pick(bids, owed)
		for i := range bids {
			bids[i].waited += 0.1
		}
		bids[winner].waited, owed = 0, owed.after(0.1, fair)
		turns[winner]++
	}
	if least := slices.Min(turns) / 3000; least < fairShare/3 || turns[0]/3000 < 1-fairShare-0.01 {
		t.Errorf("turns: %v", turns)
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
	}
	const jobs, meanGap = 400, 3.5
	policy, _ := learner.New("greedy", learner.Options{})
	random := rand.New(rand.NewPCG(1, 1))
	var active []*simulated
	var owed credit
	var now, nextArrival, total, answered float64
	for arrived := 0; arrived < jobs || len(active) > 0; {
		if arrived < jobs && (len(active) == 0 || nextArrival <= now) {
			needs := time.Duration(4e6 * math.Exp2(12*random.Float64()) * map[bool]float64{true: 1e4, false: 1}[random.IntN(20) == 0])
			task := learner.Task{Solvers: []learner.Solver{{Name: "s"}}, Limit: 20}
			job := portfolio.NewJob(task, policy.Plan(task), func(int, int) (portfolio.Run, error) { return (*simulatedRun)(&needs), nil })
			now, active = max(now, nextArrival), append(active, &simulated{job, nextArrival, nextArrival})
			arrived, nextArrival = arrived+1, nextArrival+meanGap*random.ExpFloat64()
			continue
		}
		winner, fair := 0, false
		if !firstComeFirstServed {
			var bids []bid
			for _, j := range active {
				step, _ := j.Next()
				bids = append(bids, bid{rate: step.Rate, weight: 1, waited: now - j.served})
			}
			winner, fair = pick(bids, owed)
		}
		j := active[winner]
		step, _ := j.Next()
		turn := j.Begin(step, quantum)
		turn.Run(t.Context())
		outcome := j.End(turn)
		now += outcome.CPU.Seconds()
		j.served, owed = now, owed.after(outcome.CPU.Seconds(), fair)
		if outcome.Status == solvers.Satisfiable {
			total, answered = total+now-j.arrival, answered+1
		} else if _, more := j.Next(); more {
			continue
		}
		policy.Learn(j.Observation(fmt.Sprint(j.arrival)))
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
