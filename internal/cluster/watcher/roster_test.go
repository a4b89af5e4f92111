package watcher

import (
	"testing"
	"time"
)

func TestOnlyWorkersThatStaySilentAreLost(t *testing.T) {
	var r roster
	at := func(second int64) time.Time { return time.Unix(second, 0) }
	r.note([]string{"early", "dead", "cut off", "stopped"}, nil, at(0))
	r.note([]string{"dead", "cut off", "stopped"}, map[string]bool{"dead": true, "cut off": true, "stopped": true}, at(1))
	r.note(nil, map[string]bool{"stopped": true}, at(3))
	r.note([]string{"cut off"}, map[string]bool{"cut off": true}, at(4))
	if all, late := r.lostSince(at(0)), r.lostSince(at(2)); all != 2 || late != 1 {
		t.Errorf("%d were lost, and %d of them late", all, late)
	}
}
