package decide

import (
	"slices"
	"testing"
	"time"

	"satfolio/configs"
)

func TestAJobThatQueuesAgainKeepsItsTurn(t *testing.T) {
	var q Queue[string]
	at := func(second int64) time.Time { return time.Unix(second, 0) }
	a := q.Push("a", Kind{Priority: 1}, at(0))
	q.Push("urgent", Kind{Priority: 2}, at(1))
	q.Push("b", Kind{Priority: 1}, at(2))
	q.Take(a, at(3))
	heads, lines := q.Heads(at(5))
	want := []Line{{Priority: 1, Active: 1, Waited: 2 * time.Second, Arrival: 3}, {Priority: 2, Waited: 4 * time.Second, Arrival: 2}}
	if !slices.Equal(heads, []string{"b", "urgent"}) || !slices.Equal(lines, want) || a.Waits() {
		t.Errorf("got %v, %+v", heads, lines)
	}
	a.Release()
	q.PutFirst(a)
	if _, lines = q.Heads(at(5)); !slices.Equal(q.Jobs(), []string{"a", "b", "urgent"}) || q.Len() != 3 || lines[0].Active != 0 || lines[0].Arrival != 1 {
		t.Errorf("got %v, %+v", q.Jobs(), lines)
	}
}

func TestDispatch(t *testing.T) {
	busy, idle, full := Line{Active: 2, Arrival: 1}, Line{Active: 1, Arrival: 2}, Line{Active: leastWindow}
	for name, c := range map[string]struct {
		capacity Capacity
		backlog  Backlog
		lines    []Line
		want     int
	}{
		"the line with fewer on the server": {Capacity{}, Backlog{}, []Line{busy, idle}, 1},
		"one at a time goes by arrival":     {Capacity{MaxActive: 1}, Backlog{}, []Line{idle, busy}, 1},
		"the limit on jobs":                 {Capacity{MaxActive: 3}, Backlog{Active: 3}, []Line{idle}, -1},
		"enough are on their way":           {Capacity{Readers: 1}, Backlog{Unsent: 9}, []Line{idle}, -1},
		"a full window":                     {Capacity{WorkerCores: 16}, Backlog{}, []Line{full}, -1},
		"grows with the cores":              {Capacity{WorkerCores: 17}, Backlog{}, []Line{full}, 0},
		"and shrinks for large formulas":    {Capacity{WorkerCores: 1}, Backlog{Bytes: windowBytes + 1}, []Line{busy}, -1},
	} {
		if got := Dispatch(c.capacity, c.backlog, c.lines); got != c.want {
			t.Errorf("%s: got %d", name, got)
		}
	}
}

func TestTwinsWaitForOneLeaderToItsEnd(t *testing.T) {
	var q Queue[string]
	twins, tickets := Twins[string]{}, map[string]*Ticket[string]{}
	key := TwinKey(true, "digest", configs.Terms{}, configs.Checks{})
	join := func(name, key string, want Role) {
		t.Helper()
		if tickets[name] == nil {
			tickets[name] = q.Push(name, Kind{}, time.Time{})
			q.Take(tickets[name], time.Time{})
		}
		if got := twins.Join(tickets[name], key); got != want {
			t.Errorf("%s has the role %d, want %d", name, got, want)
		}
	}
	leave := func(name string, concluded bool, want ...string) {
		t.Helper()
		if got := twins.Leave(tickets[name], concluded); !slices.Equal(got, want) {
			t.Errorf("%s wakes %v, want %v", name, got, want)
		}
	}
	join("a", key, LookAgain)
	for _, name := range []string{"b", "c", "cancelled", "d"} {
		join(name, key, Wait)
	}
	join("a", key, Solve)
	join("no cache", TwinKey(false, "digest", configs.Terms{}, configs.Checks{}), Solve)
	join("other terms", TwinKey(true, "digest", configs.Terms{Timeout: 1}, configs.Checks{}), LookAgain)
	join("other checks", TwinKey(true, "digest", configs.Terms{}, configs.Checks{Proof: true}), LookAgain)
	q.Take(tickets["cancelled"], time.Time{})

	leave("a", false, "b", "c", "d")
	join("b", key, LookAgain)
	join("c", key, Wait)
	join("d", key, Wait)
	leave("b", true, "c", "d")
	join("c", key, LookAgain)
	join("d", key, LookAgain)
	for name := range tickets {
		leave(name, true)
	}
	if len(twins) > 0 {
		t.Errorf("%v are left", twins)
	}
}
