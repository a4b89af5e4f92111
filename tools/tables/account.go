package main

import (
	"context"
	"fmt"
	"math/rand/v2"

	"satfolio/internal/lab/aslib"
	"satfolio/internal/lab/replay"
	"satfolio/tools/internal/account"
	"satfolio/tools/internal/harness"
)

// printAccounts judges ASlib by PAR10 beside its top solver, and a recording by PAR2 beside cadical.
func printAccounts(scenarios []*aslib.Scenario) {
	fmt.Println("| | ratio | losers | winner | split | wrong | gained |")
	for _, s := range scenarios {
		reference, penalty := "top-solver", 10.0
		if s.Members != nil {
			reference, penalty = "single:cadical", 2
		}
		theirs := harness.Get(replay.Pass(context.Background(), s, replay.Options{Policy: reference}))
		ours := harness.Get(replay.Passes(context.Background(), s, replay.Options{Policy: "greedy"}, seeds))
		a := account.Of(s, ours, theirs, penalty)
		fmt.Printf("| %s | %.2f | %+.2f | %+.2f | %+.2f | %+.2f | %+.2f |\n", s.Name, a.Ratio(), a.Losers, a.Winner, a.Split, a.Wrong, a.Gained)
	}
}

// printDraws replays 300 jobs that are drawn from each recording, without their features.
func printDraws(scenarios []*aslib.Scenario) {
	fmt.Println("\n| 300 draws | PAR2 over cadical's |")
	for _, s := range scenarios {
		if s.Members == nil {
			continue
		}
		drawn, random := *s, rand.New(rand.NewPCG(1, 1))
		drawn.Instances = make([]aslib.Instance, 300)
		for i := range drawn.Instances {
			drawn.Instances[i] = s.Instances[random.IntN(len(s.Instances))]
			drawn.Instances[i].Name, drawn.Instances[i].Features = fmt.Sprint(i), nil
		}
		theirs := harness.Get(replay.Pass(context.Background(), &drawn, replay.Options{Policy: "single:cadical"}))
		ours := harness.Get(replay.Passes(context.Background(), &drawn, replay.Options{Policy: "greedy"}, seeds))
		fmt.Printf("| %s | %.2f |\n", s.Name, account.Of(&drawn, ours, theirs, 2).Ratio())
	}
}
