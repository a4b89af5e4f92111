package client

// A call's job, from the formula to a result like that of a local call.

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"satfolio/configs"
	"satfolio/internal/api"
	"satfolio/internal/folder/spelling"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
)

const (
	// abandonAfter is how long the server keeps at a job whose caller was killed.
	abandonAfter = 3 * longPoll
	// windingUp is how long a call that was interrupted may still talk to the server.
	windingUp = 2 * time.Second
)

// Call is one formula for Solve.
type Call struct {
	Name  string
	Input io.Reader
	// Reading is how the client reads the formula, which it does before the server sees it.
	Reading dimacs.Options
	// Settings give the job's terms and checks.
	Settings *configs.Settings
	// SeeksProof, if set, is told from time to time of a member whose UNSAT the job is trying to prove.
	SeeksProof func(member string)
}

// Solve has the server solve a formula, and checks its model. If the context ends first, it
// cancels the job and the result has no status. Until release, the result has its files.
func (c *Client) Solve(ctx context.Context, call Call) (_ *results.Result, release func(), _ error) {
	result, files := &results.Result{File: call.Name}, new(downloads)
	formula, body, err := readInput(call.Input, call.Reading)
	if err == nil {
		defer formula.Close()
		result.Describe(formula)
		err = c.solve(ctx, call, formula, body, result, files)
	}
	if rejection, isRejected := errors.AsType[*dimacs.Error](err); isRejected {
		result.Reject(rejection)
	} else if err != nil && !endedBy(ctx, err) {
		return nil, files.close, fmt.Errorf("%s: %w", call.Name, err)
	}
	return result, files.close, nil
}

func endedBy(ctx context.Context, err error) bool {
	return ctx.Err() != nil && errors.Is(err, context.Cause(ctx))
}

// solve changes the result only if it succeeds.
func (c *Client) solve(ctx context.Context, call Call, formula *cnf.Formula, body *input, result *results.Result, files *downloads) error {
	job, err := c.attend(ctx, call, body)
	if endedBy(ctx, err) {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(context.WithoutCancel(ctx), windingUp, context.Cause(ctx))
		defer cancel()
		if job = c.withdraw(ctx, job); !job.Status.Answered() {
			return nil
		}
	} else if err != nil {
		return err
	}
	if job.Status.Answered() && job.SHA256 != "" && job.SHA256 != formula.SHA256 {
		return fmt.Errorf("the server %s has answered for other bytes than were read here", c.server)
	}
	job.File, job.Numbering = call.Name, formula.Numbering
	switch job.Status {
	case results.Sat:
		err = c.fetchModel(ctx, &job, formula)
	case results.Unsat:
		err = c.fetchFiles(ctx, &job, call.Settings, files)
	}
	if job.Proof, job.Core = "", ""; err == nil {
		*result = job.Result
	}
	return err
}

// attend returns the job's result or, with an error, what is known of the job.
func (c *Client) attend(ctx context.Context, call Call, body *input) (api.Job, error) {
	key := rand.Text()
	job, err := c.job(ctx, request{method: http.MethodPost, path: api.JobsPath, query: call.parameters(), key: key, body: body})
	if err != nil {
		return api.Job{ID: api.KeyedID(key)}, err
	}
	c.log.Debug("job_submitted").Str("file", call.Name).Str("job", job.ID).Msgf("%s is job %s on %s", call.Name, job.ID, c.server)
	wasAway, wait := false, longPoll
	if call.SeeksProof != nil {
		wait = time.Second
	}
	for ; job.Open(); wait = min(2*wait, longPoll) {
		if job.Solver != "" && call.SeeksProof != nil {
			call.SeeksProof(job.Solver)
		}
		asked := time.Now().Round(0) // the monotonic clock stands still while a laptop sleeps
		next, err := c.await(ctx, job.ID, wait)
		if err != nil {
			return job, err
		}
		job, wasAway = next, wasAway || time.Since(asked) >= abandonAfter
	}
	if job.Status == results.Cancelled && wasAway { // after Ctrl-Z, say
		return c.attend(ctx, call, body)
	}
	return job, nil
}

func (call Call) parameters() url.Values {
	s := call.Settings
	query := url.Values{
		"name": {spelling.Of(call.Name)}, "timeout": {s.Timeout.String()}, "deadline": {s.Deadline.String()}, "abandon": {abandonAfter.String()},
		"check-unsat": {s.CheckUnsat}, "proof": {strconv.FormatBool(s.Proof)}, "core": {strconv.FormatBool(s.UnsatCore)}, "relaxed": {strconv.FormatBool(s.Relaxed)},
	}
	// An earlier server refuses these two, so they go only where they matter.
	if s.Proof && s.ProofFormat == results.DSR {
		query.Set("proof-format", s.ProofFormat)
	}
	if s.RequireProof {
		query.Set("require-proof", "true")
	}
	if len(s.Solvers) > 0 {
		query.Set("solvers", strings.Join(s.Solvers, ","))
	}
	if s.Priority != 1 {
		query.Set("priority", fmt.Sprint(s.Priority))
	}
	return query
}

// withdraw cancels a job, and returns the result that it has then, if any.
func (c *Client) withdraw(ctx context.Context, job api.Job) api.Job {
	const lookAgain = 200 * time.Millisecond
	if !c.reached && job.Status == "" {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, 2*lookAgain) // there may be no server
		defer cancel()
	}
	ended, err := c.Cancel(ctx, job.ID)
	if IsRefusal(err, http.StatusNotFound) && job.Status == "" {
		time.Sleep(lookAgain) // the server may be just accepting it
		ended, err = c.Cancel(ctx, job.ID)
	}
	if err != nil && job.Status != "" {
		c.log.Warn("cancel_failed").Str("job", job.ID).Msgf("could not cancel job %s; the server %s drops it once nobody has asked for it for %v", job.ID, c.server, abandonAfter)
	}
	if err != nil {
		return job
	}
	return ended
}
