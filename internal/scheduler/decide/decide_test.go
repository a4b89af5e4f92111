package decide

import (
	"testing"
	"time"

	"satfolio/internal/results"
)

func TestAdmit(t *testing.T) {
	usual, urgent := Line{Priority: 1, Waited: 3 * time.Second, Arrival: 1}, Line{Priority: 10, Waited: time.Second, Arrival: 2}
	suspect, full := Line{Priority: 1000, Suspects: true, Waited: time.Second}, Line{Priority: 10, Waited: time.Hour, Active: activeJobs}
	for name, c := range map[string]struct {
		load        Load
		lines       []Line
		want        int
		lacksMemory bool
	}{
		"nobody waits":                        {Load{}, nil, -1, false},
		"priority times wait":                 {Load{}, []Line{usual, urgent}, 1, false},
		"one at a time goes by arrival":       {Load{MaxActive: 1}, []Line{urgent, usual}, 1, false},
		"the limit on jobs":                   {Load{MaxActive: 2, InProgress: 2}, []Line{usual}, -1, false},
		"far enough ahead of the cores":       {Load{Unstarted: 4, Reading: 1}, []Line{usual}, -1, false},
		"enough are being read":               {Load{Reading: 3}, []Line{usual}, -1, false},
		"a full line holds up no other":       {Load{}, []Line{full, usual}, 1, false},
		"suspects go last":                    {Load{}, []Line{suspect, usual}, 1, false},
		"a suspect on an idle machine":        {Load{}, []Line{suspect}, 0, false},
		"a suspect waits for the others":      {Load{InProgress: 1}, []Line{suspect}, -1, false},
		"but not for ever":                    {Load{InProgress: 1}, []Line{{Suspects: true, Waited: 2 * suspectWait}}, 0, false},
		"one suspect at a time":               {Load{HasSuspect: true}, []Line{suspect}, -1, false},
		"half of the memory is in use":        {Load{Active: 1, Memory: 100, UsedMemory: 40}, []Line{{Needs: 11}}, -1, true},
		"a job alone may have all of it":      {Load{Memory: 100}, []Line{{Needs: 90}}, 0, false},
		"an evicted run has its memory first": {Load{Memory: 100, Evicted: true}, []Line{usual}, -1, true},
	} {
		c.load.Cores = 2
		if got, lacks := Admit(c.load, c.lines); got != c.want || lacks != c.lacksMemory {
			t.Errorf("%s: got %d, %v", name, got, lacks)
		}
	}
}

func TestRoomFor(t *testing.T) {
	for name, c := range map[string]struct {
		load               Load
		queued, unfinished int
		peers              []time.Duration
		want               Room
	}{
		"an idle core":                 {Load{}, 0, 1, []time.Duration{0}, FreeCore},
		"jobs that have just begun":    {Load{}, 0, 2, []time.Duration{0, 0}, NoRoom},
		"a job has had its chance":     {Load{}, 0, 2, []time.Duration{0, chance}, SharedCore},
		"only jobs of lower priority":  {Load{}, 0, 5, nil, SharedCore},
		"a queue":                      {Load{}, 1, 2, nil, NoRoom},
		"the limit on jobs":            {Load{MaxActive: 1}, 0, 1, nil, NoRoom},
		"half of the memory is in use": {Load{Active: 1, Memory: 100, UsedMemory: 51}, 0, 1, nil, NoRoom},
	} {
		c.load.Cores = 2
		if got := RoomFor(c.load, c.queued, c.unfinished, c.peers); got != c.want {
			t.Errorf("%s: got %d", name, got)
		}
	}
}

func TestEvict(t *testing.T) {
	for name, c := range map[string]struct {
		runs []Run
		want int
	}{
		"the least promising":     {[]Run{{Bytes: 10, Promise: 2}, {Bytes: 10, Promise: 1}}, 1},
		"for each byte":           {[]Run{{Bytes: 10, Promise: 1}, {Bytes: 100, Promise: 2}}, 1},
		"never one that runs":     {[]Run{{Bytes: 10, Running: true}, {Bytes: 10, Promise: 9}}, 1},
		"nor one that frees none": {[]Run{{}}, -1},
	} {
		if got := Evict(c.runs); got != c.want {
			t.Errorf("%s: got %d", name, got)
		}
	}
}

func TestUnsat(t *testing.T) {
	for evidence, want := range map[Evidence]Ruling{
		{}:                               Claim,
		{SetAside: true}:                 Ignored,
		{HasModel: true}:                 Refuted,
		{SetAside: true, HasModel: true}: Refuted,
	} {
		if got := Unsat(evidence); got != want {
			t.Errorf("%+v: got %d", evidence, got)
		}
	}
}

func TestBacking(t *testing.T) {
	for backing, want := range map[Backing]struct {
		complete bool
		how      string
	}{
		{}:                                   {true, ""},
		{WantsSecond: true}:                  {false, ""},
		{WantsSecond: true, HasSecond: true}: {true, results.BySecond},
		{WantsProof: true}:                   {false, ""},
		{WantsProof: true, Proven: true}:     {true, results.ByProof},
		{CheckerRuns: true}:                  {false, ""},
		{Proven: true}:                       {true, results.ByProof},
		{Proven: true, WantsSecond: true}:    {false, results.ByProof},
	} {
		if backing.Complete() != want.complete || backing.Verification() != want.how {
			t.Errorf("%+v: got %v, %q", backing, backing.Complete(), backing.Verification())
		}
	}
}

func TestUnanswered(t *testing.T) {
	for ending, want := range map[Ending]results.Status{
		{}:                                   results.Error,
		{GaveUp: true}:                       results.Timeout,
		{OutOfTime: true}:                    results.Timeout,
		{OutOfMemory: true, GaveUp: true}:    results.Memout,
		{OutOfMemory: true, Deadline: true}:  results.Timeout,
		{OutOfMemory: true, OutOfTime: true}: results.Memout,
		{OutOfMemory: true, OutOfTime: true, CompleteLeft: true}: results.Timeout,
	} {
		if got := Unanswered(ending); got != want {
			t.Errorf("%+v: got %s", ending, got)
		}
	}
}

func TestWorthRacing(t *testing.T) {
	if !WorthRacing(1, 10, time.Second, time.Minute) || WorthRacing(1, 10, time.Minute/4, time.Minute) || !WorthRacing(5, 10, time.Minute/2, time.Minute) {
		t.Error("after a quarter of the limit, only half the leader's rate is worth a core")
	}
}
