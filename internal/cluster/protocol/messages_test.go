package protocol

import (
	"encoding/json"
	"testing"

	"github.com/nats-io/nats.go"

	"satfolio/internal/scheduler"
	"satfolio/internal/testkit"
)

// A released watcher sent this order, for a formula with this digest.
const (
	releasedOrder  = `{"File":"a.cnf","Terms":{"Priority":1,"Timeout":300000000000,"Deadline":0,"Solvers":["gophersat"]},"Checks":{"Unsat":"none","Proof":false}}`
	releasedDigest = "1c89181c8cf1a0682acf56600070c079f8ccc00e2190074b691848bc70720cb9"
)

// Watchers and workers are upgraded one by one, so these texts must not change.
func TestReleasedMessagesAreReadAndWrittenAlike(t *testing.T) {
	for text, message := range map[string]any{
		releasedOrder: new(Order),
		`{"File":"b.cnf","Terms":{"Priority":2,"Timeout":1,"Deadline":5,"Solvers":null},"Checks":{"Unsat":"second","Proof":true},"Losses":2}`: new(Order),
		`{"Worker":"w1","Variables":2,"Clauses":2,"Schedule":[{"solver":"gophersat","seconds":0.004,"restart":true}]}`:                        new(Started),
		`{"Result":{"file":"a.cnf","sha256":"3583","status":"sat","solver":"gophersat","verified":true,"verification":"model","worker":"w1","cached":false,` +
			`"cpu_seconds":0.02,"wall_seconds":0.03,"variables":2,"clauses":2,"slices":[{"solver":"gophersat","seconds":0.02,"restart":true}],"warnings":null,"error":""},` +
			`"Model":"Bg==","Version":"8bf5","Observation":{"id":"1c89","features":[2,0.25],"limit":300,"runs":[{"solver":"gophersat","version":"8bf5","seconds":0.02,"finished":true}]},` +
			`"Proof":"440c.ABC","KillsWorkers":true}`: new(Outcome),
		`{"Name":"w1","Cores":1,"Solvers":[{"Name":"gophersat","Version":"8bf5","Seeded":true,"Incomplete":false,"Repute":-1}],"Provers":["cadical"],"Checker":false,"Done":1,` +
			`"Running":[{"file":"a.cnf","solvers":["gophersat"],"cpu_seconds":1,"wall_seconds":2}],"Claims":[{"ID":"440c","Sequence":7}]}`: new(Presence),
		`{"Format":1,"Watcher":"vm","Lanes":[{"Priority":1,"Solvers":["gophersat"],"Proof":false,"Checker":false}],` +
			`"Distrusted":[{"Solver":"liar","Version":"1","Reason":"why"}],"Withdrawn":[{"ID":"440c","Sequence":7}]}`: new(Notice),
	} {
		testkit.Must(t, json.Unmarshal([]byte(text), message))
		if again, err := json.Marshal(message); err != nil || string(again) != text {
			t.Errorf("%T: got %s, %v\nwant %s", message, again, err, text)
		}
	}
}

func TestAJobHasItsReleasedSubject(t *testing.T) {
	order, err := OrderIn(nats.Header{"Satfolio-Order": {releasedOrder}})
	testkit.Must(t, err)
	lane, s := Lane{Priority: 1, Solvers: []string{"gophersat"}}, Session{name: "satfolio"}
	const want = "satfolio.jobs.216b47c1da5a.440c25c39ddc4c5450e11f4eb8754476"
	if got := s.Subject("jobs", lane.Name(), JobID(order, releasedDigest, false)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got := order.Header().Get("Satfolio-Order"); got != releasedOrder {
		t.Errorf("the header is %s", got)
	}
}

func TestAnOrderNeedsALimitAndAPriority(t *testing.T) {
	for _, text := range []string{"", "{", `{"Terms":{"Priority":1}}`, `{"Terms":{"Timeout":1}}`} {
		if _, err := OrderIn(nats.Header{orderHeader: {text}}); err == nil {
			t.Errorf("%q was taken for an order", text)
		}
	}
}

func TestJobsThatDifferInTheirChecksAreKeptApart(t *testing.T) {
	ids, released := map[string]bool{}, map[string]bool{}
	all := []scheduler.Checks{{Unsat: "none"}, {Unsat: "none", Proof: true}, {Unsat: "proof"}, {Unsat: "none", Core: true}, {Unsat: "none", Proof: true, Core: true},
		{Unsat: "none", Proof: true, Format: "dsr"}, {Unsat: "proof", Require: true}}
	for i, checks := range all {
		order := Order{Checks: checks}
		var n Notice
		lane := LaneFor(order, false)
		n.Offer(lane)
		ids[JobID(order, releasedDigest, false)] = true
		if i < 2 {
			released[lane.Name()] = true
		}
		if released[lane.Name()] != (i < 2) || (len(n.Lanes) == 1) != (i < 2) {
			t.Errorf("%+v has the lane %s in %+v", checks, lane.Name(), n)
		}
	}
	if len(ids) != len(all) {
		t.Errorf("%d kinds of job have %d ids", len(all), len(ids))
	}
}
