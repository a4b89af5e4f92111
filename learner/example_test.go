package learner_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"satfolio/learner"
)

// A query's predicates are tried on each record until one rejects it. OG learns
// an order that is cheap on average, from only the predicates that were tried.
func ExampleOnline_databasePredicates() {
	type record struct{ age, country, balance int }
	predicates := []struct {
		name    string
		cost    float64
		accepts func(record) bool
	}{
		{"age >= 18", 1, func(r record) bool { return r.age >= 18 }},
		{"fraud model", 4, func(r record) bool { return r.balance%10 != 0 }},
		{"country = 7", 1, func(r record) bool { return r.country == 7 }},
	}
	options := learner.OnlineOptions{Limit: 6, Objective: learner.Cost, Jobs: 2000, Deterministic: func(string) bool { return true }}
	for _, p := range predicates {
		options.Actions = append(options.Actions, learner.Action{Solver: p.name, Seconds: p.cost, Restart: true})
	}
	og, err := learner.NewOnline(options)
	if err != nil {
		log.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range options.Jobs {
		r := record{age: random.IntN(60), country: random.IntN(10), balance: random.IntN(1000)}
		rejecting := map[string]float64{}
		for _, p := range predicates {
			if !p.accepts(r) {
				rejecting[p.name] = p.cost
			}
		}
		og.Update(og.Choose(random), learner.Runtimes(rejecting))
	}
	for _, action := range og.Choose(random).Schedule {
		fmt.Println(action.Solver)
	}
	// Output:
	// country = 7
	// age >= 18
	// fraud model
}

// Two sensors are placed along a fence each night, and each sees its neighbours'
// posts too. OG-unit learns where they detect the most intrusions.
func ExampleOnline_sensorPlacement() {
	const posts = 12
	options := learner.OnlineOptions{Limit: 2, Feedback: learner.Full}
	place := map[string]int{}
	for post := range posts {
		name := fmt.Sprint("post ", post)
		place[name], options.Actions = post, append(options.Actions, learner.Action{Solver: name, Seconds: 1})
	}
	og, err := learner.NewOnline(options)
	if err != nil {
		log.Fatal(err)
	}
	random := rand.New(rand.NewPCG(1, 2))
	var nights []learner.Job
	for range 200 {
		// Two intruders come near post 3, and one near post 9.
		intrusions := []int{2 + random.IntN(3), 2 + random.IntN(3), 8 + random.IntN(3)}
		detected := func(sensors learner.Schedule) (share float64) {
			for _, at := range intrusions {
				for _, sensor := range sensors {
					if distance := place[sensor.Solver] - at; distance*distance <= 1 {
						share += 1.0 / 3
						break
					}
				}
			}
			return share
		}
		og.Update(og.Choose(random), detected)
		nights = append(nights, detected)
	}
	learned, hindsight := og.Choose(random).Schedule, learner.Greedy(learner.Mean(nights...), options.Actions, 2)
	fmt.Println("learned online:", learned[0].Solver, "and", learned[1].Solver)
	fmt.Println("in hindsight:", hindsight[0].Solver, "and", hindsight[1].Solver)
	// Output:
	// learned online: post 3 and post 9
	// in hindsight: post 3 and post 9
}
