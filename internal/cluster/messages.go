// Package cluster spreads jobs over workers through NATS JetStream. A Dispatcher
// takes tasks as an engine does, and a Worker hands them to a real one.
//
// The watched folder and the watcher's store stay the only truth. Whatever is
// on the server can be made again from them, and every beat checks that it is there.
package cluster

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"satfolio/configs"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/learner"
)

const (
	// format is raised by a change that older workers would misread.
	format = 1
	// beat is how often each side tells the other how things stand.
	beat = 500 * time.Millisecond
	// A job that has lost so many workers shares none with another such job, so
	// that the next loss points at one of them; at mostLosses it is given up.
	suspectLosses, mostLosses = 2, 4

	orderHeader = "Satfolio-Order"
)

// ErrKillsWorkers ends a job that has been tried often enough.
var ErrKillsWorkers = fmt.Errorf("%d workers died or fell silent while they had this file; touch it to have it tried again", mostLosses)

// order goes with a formula to a worker. It names solvers, and has no place for a command.
type order struct {
	File   string
	Terms  configs.Terms
	Checks scheduler.Checks
	// Losses counts the workers that were lost before the job was last queued.
	Losses int `json:",omitempty"`
}

func (o order) header() nats.Header {
	text, _ := json.Marshal(o)
	return nats.Header{orderHeader: {string(text)}}
}

func orderIn(header nats.Header) (o order, err error) {
	if err = json.Unmarshal([]byte(header.Get(orderHeader)), &o); err == nil && (o.Terms.Timeout <= 0 || o.Terms.Priority <= 0) {
		err = errors.New("it has no limit or no priority")
	}
	return o, err
}

// lane is a queue for the jobs that have the same priority and ask the same of a worker.
type lane struct {
	Priority       float64
	Solvers        []string
	Proof, Checker bool
}

func (l lane) name() string {
	return hashOf(l.Priority, strings.Join(l.Solvers, ","), l.Proof, l.Checker)[:12]
}

func (l lane) equals(other lane) bool {
	return l.Priority == other.Priority && l.Proof == other.Proof && l.Checker == other.Checker && slices.Equal(l.Solvers, other.Solvers)
}

// suits keeps a job from a worker that has nothing but the local search of those it names.
func (l lane) suits(p profile) bool {
	usable := slices.DeleteFunc(slices.Clone(p.Solvers), func(s learner.Solver) bool {
		return len(l.Solvers) > 0 && !slices.Contains(l.Solvers, s.Name) || l.Proof && !slices.Contains(p.Provers, s.Name)
	})
	complete := slices.ContainsFunc(usable, func(s learner.Solver) bool { return !s.Incomplete })
	return len(usable) > 0 && (complete || len(usable) >= len(l.Solvers)) && (p.Checker || !l.Checker)
}

func (l lane) needs() string {
	text := "a solver"
	if len(l.Solvers) > 0 {
		text += " among " + strings.Join(l.Solvers, ", ")
	}
	if l.Proof {
		text += " that writes proofs"
	}
	if l.Checker {
		text += ", and a proof-checker"
	}
	return text
}

func hashOf(values ...any) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%#v", values))
	return hex.EncodeToString(sum[:16])
}

// The kinds of letter that a worker sends to the watcher.
const (
	startedLetter  = "started"
	outcomeLetter  = "outcome"
	studiedLetter  = "studied"
	distrustLetter = "distrust"
)

type started struct {
	Worker             string
	Variables, Clauses int
	Schedule           learner.Schedule
}

type outcome struct {
	Result      results.Result
	Model       cnf.Model            `json:",omitempty"`
	Version     string               `json:",omitempty"`
	Observation *learner.Observation `json:",omitempty"`
	// Proof names an object.
	Proof        string `json:",omitempty"`
	KillsWorkers bool   `json:",omitempty"`
}

// claim is a job that a worker has, with the message that brought it.
type claim struct {
	ID       string
	Sequence uint64
}

// profile is what a worker can do.
type profile struct {
	Cores   int
	Solvers []learner.Solver
	Provers []string
	Checker bool
}

// presence is a worker's entry on the board.
type presence struct {
	Name string
	profile
	Done    int
	Running []scheduler.Active
	Claims  []claim
}

// notice is the watcher's entry on the board.
type notice struct {
	Format     int
	Watcher    string
	Lanes      []lane
	Distrusted []state.Distrust
	// Withdrawn jobs were cancelled, or answered by another worker.
	Withdrawn []claim
}
