package daemon

// What the caller of Solve gets: the files, the printed answer and the exit code.

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/eventlog"
)

// deliver takes a result without a status to mean that the context has ended the job.
func (r Request) deliver(ctx context.Context, result *results.Result, checks scheduler.Checks, files targets) (int, error) {
	switch {
	case result.Status == "":
		return r.print(stopped(ctx, *result), false)
	case !result.Status.Answered():
		return r.print(result, false)
	case errors.Is(context.Cause(ctx), context.DeadlineExceeded) && result.ProofFile != "":
		result.RemoveFiles() // a limit leaves no time to copy it
		return r.print(stopped(ctx, *result), false)
	case ctx.Err() != nil: // an answer that was known by then gets a moment for its files
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(context.WithoutCancel(ctx), time.Second, context.Cause(ctx))
		defer cancel()
	}
	if err := files.deliver(ctx, result); err != nil && ctx.Err() != nil {
		return r.print(stopped(ctx, *result), false)
	} else if err != nil {
		return 0, err
	}
	return r.print(result, checks.VerifiesProof())
}

// stopped is what is left of a result when the caller has interrupted, or time is up.
func stopped(ctx context.Context, result results.Result) *results.Result {
	result.Status, result.Error = results.Cancelled, "interrupted"
	if cause := context.Cause(ctx); errors.Is(cause, context.DeadlineExceeded) {
		result.Status, result.Error = results.Timeout, cause.Error()
	}
	result.ClearAnswer()
	return &result
}

// print returns the exit code.
func (r Request) print(result *results.Result, proofWanted bool) (code int, err error) {
	switch result.Status {
	case results.Sat:
		code = 10
	case results.Unsat:
		code = 20
	case results.Rejected:
		err = errors.New(result.Error)
	case results.Error:
		err = fmt.Errorf("%s: %s", r.Name, result.Error)
	}
	if r.JSON {
		return code, errors.Join(err, r.printJSON(result))
	} else if err != nil {
		return code, err
	}
	return code, r.printLines(result, proofWanted)
}

func (r Request) printLines(result *results.Result, proofWanted bool) (err error) {
	switch {
	case !result.Status.Answered():
		_, err = fmt.Fprintf(r.Answer, "c %s\ns UNKNOWN\n", eventlog.Printable(result.Error))
		return err
	case result.Status == results.Sat && r.NoModel:
		_, err = io.WriteString(r.Answer, "s SATISFIABLE\n")
		return err
	case proofWanted && result.IsUnproved():
		// The exit code cannot show this, and the log may be off.
		_, err = fmt.Fprintf(r.Answer, "c unproved: %s\n", eventlog.Printable(strings.Join(result.Warnings, "; ")))
	}
	return errors.Join(err, result.WriteSolution(r.Answer))
}

// printJSON streams the model, which may have hundreds of millions of literals.
func (r Request) printJSON(result *results.Result) error {
	out := bufio.NewWriter(r.Answer) // keeps its first error for Flush
	_, _ = out.Write(bytes.TrimSuffix(results.Marshal(*result), []byte("}\n")))
	if result.Status == results.Sat && !r.NoModel {
		_, _ = out.WriteString(`,"model":[`)
		separator := ""
		result.Numbering.Literals(result.Model, func(literal cnf.User) {
			_, _ = out.Write(strconv.AppendInt(append(out.AvailableBuffer(), separator...), int64(literal), 10))
			separator = ","
		})
		_, _ = out.WriteString("]")
	}
	_, _ = out.WriteString("}\n")
	return out.Flush()
}
