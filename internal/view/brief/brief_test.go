package brief

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"satfolio/internal/testkit"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

// turns gives each of so many members a second, round after round.
func turns(members, nameBytes, rounds int) (round learner.Schedule) {
	for i := range members {
		round = append(round, learner.Action{Solver: fmt.Sprintf("%0*d", nameBytes, i), Seconds: 1})
	}
	return slices.Repeat(round, rounds)
}

func TestALoggedScheduleIsShortAndKeepsItsTotals(t *testing.T) {
	for _, c := range []struct {
		members, nameBytes, rounds int
		slices, exact              int
		seconds                    float64
	}{{2, 4, 15, 30, 0, 30}, {2, 4, 200, 30, 28, 400}, {20, 4, 20, 30, 10, 400}, {40, 4, 10, 30, 6, 246}, {3, 129, 100, 11, 8, 300}} {
		var text strings.Builder
		schedule := turns(c.members, c.nameBytes, c.rounds)
		LogStart(eventlog.New(&text, "json", "info"), "a.cnf", "", 1, 1, schedule)
		var line struct {
			Schedule  learner.Schedule
			Exact     int `json:"exact_slices"`
			Shortened []string
		}
		testkit.Must(t, json.Unmarshal([]byte(text.String()), &line))
		if len(line.Schedule) != c.slices || line.Exact != c.exact || line.Schedule.Length() != c.seconds ||
			!slices.Equal(line.Schedule[:c.exact], schedule[:c.exact]) || text.Len() > 3000 || line.Shortened != nil {
			t.Errorf("%+v: %d slices of %g s in %s", c, len(line.Schedule), line.Schedule.Length(), text.String())
		}
	}
}

func TestBriefFoldsBeforeItCuts(t *testing.T) {
	for members, want := range map[int]string{
		2:  "(0 1s → 1 1s) ×50",
		13: "0 1s → 1 1s → 2 1s → 3 1s → 4 1s → 5 1s → 6 1s → 7 1s → 8 1s → 9 1s → 10 1s → 11 1s …",
	} {
		if got := Text(turns(members, 1, 50)); got != want {
			t.Errorf("%q, want %q", got, want)
		}
	}
}
