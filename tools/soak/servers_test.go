package main

import (
	"math/rand/v2"
	"os"
	"testing"

	"satfolio/internal/testkit"
	"satfolio/tools/internal/harness"
)

// The short form kills one server and pauses another. How soon work goes on is left to the long one.
func TestWorkGoesOnWhenOneOfThreeServersFails(t *testing.T) {
	testkit.Slow(t)
	folder, binary := harness.Build()
	t.Cleanup(func() {
		if t.Failed() {
			t.Log("the logs are in", folder)
		} else {
			testkit.Must(t, os.RemoveAll(folder))
		}
	})
	for _, which := range []string{"installed", "current"} {
		t.Run(which, func(t *testing.T) {
			t.Parallel()
			program, err := serverProgram(which)
			testkit.Must(t, err)
			testkit.Need(t, program)
			soak := serverSoak{program: program, jobs: 37, faults: 2, resume: patience, random: rand.New(rand.NewPCG(1, 0)), logf: t.Logf}
			testkit.Must(t, soak.run(binary))
		})
	}
}
