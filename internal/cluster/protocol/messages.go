// Package protocol is what a watcher and its workers agree on: the messages, the
// streams that carry them on a NATS server, and a connection that outlasts the server.
//
// Three rules carry it through a server's failure. Every request has a time limit. Every step
// may be repeated, and one that fails is repeated alone (Errand, Session.Repeat). Content
// is checked against its hash, and made again if it is lost.
//
// What a cluster keeps on the server, under its name:
//
//	jobs     work queue, a consumer for each Lane   NAME.jobs.LANE.ID      a window, see decide.Dispatch
//	letters  work queue, from workers to watcher    NAME.letters.KIND.ID   until the watcher has stored them
//	history  observations, for every worker         NAME.history           as many as the setting says
//	objects  proofs, cores, payloads over 128 KiB   ID.HASH                until the job ends
//	board    who is there                           watcher, worker.RANDOM until the key expires
//
// Those five streams share nats-storage, or else half of the account's storage: 1 MiB at least.
// Formulas take at most a quarter of that, and further jobs wait on the watcher. Clients cannot
// see the server's max_file_store. The watcher, each worker and each lane with jobs take a consumer.
// Any max_ack_pending will do, and bounds a lane's jobs in progress. A max_payload of 64 KiB,
// a max_request_batch of 10 and a max_mem of 0 are enough. Objects move one chunk a round trip.
//
// May import: configs, learner, internal/api, internal/formula/cnf, internal/results,
// internal/scheduler, internal/state, internal/view/eventlog
package protocol

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"satfolio/configs"
	"satfolio/internal/api"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/learner"
)

const (
	// Format is raised by a change that older workers would misread.
	Format = 1
	// Beat is how often each side tells the other how things stand.
	Beat = 500 * time.Millisecond
	// A job that has lost so many workers shares none with another such job, so
	// that the next loss points at one of them; at MostLosses it is given up.
	SuspectLosses, MostLosses = 2, 4

	orderHeader = "Satfolio-Order"
)

// Order goes with a formula to a worker. It names solvers, and has no place for a command.
type Order struct {
	File   string
	Job    string `json:",omitempty"` // the task's ID
	Terms  configs.Terms
	Checks scheduler.Checks
	// Losses counts the workers that were lost before the job was last queued.
	Losses int `json:",omitempty"`
}

func (o Order) Header() nats.Header {
	text, _ := json.Marshal(o)
	return nats.Header{orderHeader: {string(text)}}
}

func OrderIn(header nats.Header) (o Order, err error) {
	if err = json.Unmarshal([]byte(header.Get(orderHeader)), &o); err == nil && (o.Terms.Timeout <= 0 || o.Terms.Priority <= 0) {
		err = errors.New("it has no limit or no priority")
	}
	return o, err
}

// JobID follows from what is asked, so that a watcher's next start finds the job
// again. The text is spelled out, since a renamed Go type must not change it.
func JobID(o Order, digest string, checker bool) string {
	text := fmt.Appendf(nil, "[]interface {}{%q, %q, configs.Terms{Priority:%#v, Timeout:%d, Deadline:%d, Solvers:%#v}, engine.Checks{Unsat:%q, Proof:%t}, %t}",
		o.File, digest, o.Terms.Priority, o.Terms.Timeout, o.Terms.Deadline, o.Terms.Solvers, o.Checks.Unsat, o.Checks.Proof, checker)
	if o.Checks.Core {
		text = append(text, " core"...)
	}
	if o.Checks.KeepsDSR() {
		text = append(text, " dsr"...)
	}
	if o.Checks.Require {
		text = append(text, " required"...)
	}
	if api.IsSubmitted(o.Job) { // several may have the same name
		text = append(text, " "+o.Job...)
	}
	return shortHash(text)
}

func shortHash(text []byte) string {
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:16])
}

// The kinds of message that a worker sends to the watcher.
const (
	KindStarted  = "started"
	KindOutcome  = "outcome"
	KindStudied  = "studied"
	KindDistrust = "distrust"
)

type Started struct {
	Worker             string
	Variables, Clauses int
	Schedule           learner.Schedule
}

type Outcome struct {
	Result      results.Result
	Model       cnf.Model[cnf.Dense] `json:",omitempty"`
	Version     string               `json:",omitempty"`
	Observation *learner.Observation `json:",omitempty"`
	// Proof and Core name objects.
	Proof, Core  string `json:",omitempty"`
	KillsWorkers bool   `json:",omitempty"`
}

// Claim is a job that a worker has, with the message that brought it.
type Claim struct {
	ID       string
	Sequence uint64
}

// Profile is what a worker can do.
type Profile struct {
	Cores   int
	Solvers []learner.Solver
	Provers []string
	Checker bool
	// Verifies is false for a released worker, which lacks the built-in checker.
	Verifies bool `json:",omitempty"`
	// DSRProvers are the Provers of a job that allows DSR. An older worker lists none.
	DSRProvers []string `json:",omitempty"`
}

// Presence is a worker's entry on the board.
type Presence struct {
	Name string
	Profile
	Done    int
	Running []scheduler.Active
	Claims  []Claim
	// Unlisted counts the running jobs for which the entry has no room.
	Unlisted int `json:",omitempty"`
}

// Notice is the watcher's entry on the board.
type Notice struct {
	Format     int
	Watcher    string
	Lanes      []Lane
	Distrusted []state.Distrust
	// Withdrawn jobs were cancelled, or answered by another worker.
	Withdrawn []Claim
	// Storage is that of the watcher's Connection.
	Storage int64 `json:",omitempty"`
	// Workers is how many share the board.
	Workers int `json:",omitempty"`
	// VerifyLanes are kept from released workers, which would answer their jobs without the check.
	// DSRLanes are likewise kept from workers that know only DRAT.
	VerifyLanes, DSRLanes []Lane `json:",omitempty"`
}

// Offer lists a lane for the workers that understand it.
func (n *Notice) Offer(l Lane) {
	switch {
	case l.DSR:
		n.DSRLanes = append(n.DSRLanes, l)
	case l.Verify:
		n.VerifyLanes = append(n.VerifyLanes, l)
	default:
		n.Lanes = append(n.Lanes, l)
	}
}

// Offered returns the lanes of all three lists.
func (n *Notice) Offered() []Lane { return slices.Concat(n.Lanes, n.VerifyLanes, n.DSRLanes) }

// WorkerState is a worker as the watcher last heard of it.
type WorkerState struct {
	Name    string   `json:"name"`
	Cores   int      `json:"cores"`
	Solvers []string `json:"solvers"`
	Running int      `json:"running"`
	// Done counts its jobs since its start.
	Done int `json:"done"`
}
