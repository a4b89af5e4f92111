// Package api is what the daemon and its HTTP clients agree on: routes, replies,
// the ids of jobs, the socket and the token. openapi.yaml describes the routes.
//
// May import: internal/results
package api

import (
	_ "embed"
	"encoding/json"
	"fmt"
	"net"
	"slices"
	"strings"
	"time"

	"satfolio/internal/results"
)

// OpenAPI describes the routes.
//
//go:embed openapi.yaml
var OpenAPI string

// The routes. Those of one job are JobPath and, below it, its parts and actions.
const (
	JobsPath    = "/api/jobs"
	QueuePath   = "/api/queue"
	OpenAPIPath = "/api/openapi.yaml"
)

// JobPath is where a job's state is.
func JobPath(id string) string { return JobsPath + "/" + id }

// What may follow JobPath: three files to GET, and two actions to POST.
const (
	Solution, Proof, Core = "solution", "proof", "core"
	Cancel, Retry         = "cancel", "retry"
)

// KeyHeader names a submission, so that it can be sent again safely.
const KeyHeader = "Idempotency-Key"

// NoLimit as a job's timeout stands for none.
const NoLimit = 365 * 24 * time.Hour

// The statuses of a job that has no result yet.
const (
	Queued  results.Status = "queued"
	Running results.Status = "running"
)

// Brief is the reply for a job that has no result yet, and a row of the queue.
type Brief struct {
	ID     string         `json:"id"`
	File   string         `json:"file"`
	Status results.Status `json:"status"`
	// Solver says UNSAT, while the job looks for a proof.
	Solver string `json:"solver,omitempty"`
}

// Job is the reply for a job that has a result. A Brief can be decoded into it too.
type Job struct {
	ID string `json:"id"`
	results.Result
}

// MarshalJSON writes the id, and then the fields just as the result file has them.
func (j Job) MarshalJSON() ([]byte, error) {
	id, err := json.Marshal(j.ID)
	return slices.Concat([]byte(`{"id":`), id, []byte(","), results.Marshal(j.Result)[1:]), err
}

// Open is true while the job has no result.
func (j Job) Open() bool { return j.Status == Queued || j.Status == Running }

// Refusal is a server's no, and the body of every reply whose status is 400 or more.
type Refusal struct {
	Status int    `json:"-"`
	Text   string `json:"error"`
}

func (r Refusal) Error() string { return r.Text }

// Refuse returns a Refusal with that HTTP status.
func Refuse(status int, format string, args ...any) error {
	return Refusal{status, fmt.Sprintf(format, args...)}
}

// IsLoopback reports whether a host, with or without a port, names this machine.
func IsLoopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.EqualFold(host, "localhost") || net.ParseIP(strings.Trim(host, "[]")).IsLoopback()
}
