package learner

import (
	"slices"
	"testing"
)

func TestStringFoldsRepeats(t *testing.T) {
	a, b, fresh := Action{"a", 1, false}, Action{"b", 2, false}, Action{"walk", 0.032, true}
	for want, schedule := range map[string]Schedule{
		"":                                   nil,
		"a 1s → b 2s → a 1s":                 {a, b, a},
		"walk 32ms → walk↻ 32ms ×12":         slices.Repeat(Schedule{fresh}, 13),
		"(a 1s → b 2s) ×4 → a 1s":            append(slices.Repeat(Schedule{a, b}, 4), a),
		"b 2s ×2 → (a 1s → b 2s) ×2":         {b, b, a, b, a, b},
		"walk 32ms → (walk↻ 32ms → a 1s) ×3": append(Schedule{fresh}, slices.Repeat(Schedule{fresh, a}, 3)...),
	} {
		if got := schedule.String(); got != want {
			t.Errorf("%q, want %q", got, want)
		}
	}
}
