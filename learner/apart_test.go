package learner

import (
	"encoding"
	"slices"
	"testing"

	"satfolio/internal/testkit"
)

func TestJobsWithProofsAreLearnedApart(t *testing.T) {
	for _, name := range []string{"greedy", "og"} {
		solvers := []Solver{{Name: "a"}, {Name: "b"}}
		w := newWorld(t, name, Options{Feedback: Full}, solvers...)
		teach := func(proving bool, winner string) Schedule {
			w.proving = proving
			for range 40 {
				w.play(nil, func(solver string, _ int) float64 { return map[bool]float64{true: 1, false: never}[solver == winner] })
			}
			return w.preview(nil)
		}
		plain, proving := teach(false, "a"), teach(true, "b")
		if stateful, has := w.policy.(encoding.BinaryMarshaler); has {
			state, err := stateful.MarshalBinary()
			testkit.Must(t, err)
			w.policy = newWorld(t, name, Options{Feedback: Full}, solvers...).policy
			testkit.Must(t, w.policy.(encoding.BinaryUnmarshaler).UnmarshalBinary(state))
		}
		if plain[0].Solver != "a" || proving[0].Solver != "b" || !slices.Equal(w.preview(nil), proving) {
			t.Errorf("%s: without proofs %v, with them %v, and then %v", name, plain, proving, w.preview(nil))
		}
		if w.proving = false; !slices.Equal(w.preview(nil), plain) {
			t.Errorf("%s: jobs with proofs changed %v to %v", name, plain, w.preview(nil))
		}
	}
}
