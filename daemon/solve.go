package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"satfolio/configs"
	"satfolio/internal/folder/proofdir"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
	"satfolio/internal/view/progress"
	"satfolio/learner"
)

// Request is one formula for Solve.
type Request struct {
	Name  string
	Input io.Reader
	// Answer gets the s and v lines, and Log the log.
	Answer, Log io.Writer
	// Alerts, if set, gets the warning that the call may never end in place of Log, which may be off.
	Alerts io.Writer
	// ProofFile is where a proof goes, if the settings ask for one. It may be a
	// pipe, a device or a link, but not the input.
	ProofFile string
	// CoreFile is the same for the core.
	CoreFile string
	// TextProof asks for a proof as text, whatever the solver wrote.
	TextProof bool
	// NoModel leaves out the v lines.
	NoModel bool
	// JSON gives Answer the job's result, with the model, in place of s and v lines.
	JSON bool
}

// Solve answers one formula as a competition solver would, and returns such a
// solver's exit code: 10, 20, or 0 for unknown, as when the context ends first.
// If the settings name a server, that does the solving.
func Solve(ctx context.Context, settings *configs.Settings, request Request) (int, error) {
	log := eventlog.New(request.Log, settings.LogFormat, settings.LogLevel)
	own := *settings
	settings, own.IdleLearning, own.NATS = &own, 0, "" // the caller is waiting, and for this machine
	files, err := openTargets(ctx, settings, request)
	defer files.close()
	if ctx.Err() != nil && err != nil {
		return request.print(stopped(ctx, results.Result{File: request.Name}), false)
	} else if err != nil {
		return 0, err
	} else if settings.Server != "" {
		return askServer(ctx, settings, request, files, log)
	}
	setup, err := scheduler.NewSetup(settings)
	if err != nil {
		return 0, err
	}
	proofdir.RemoveStale(settings.State)
	s, err := borrowService(ctx, setup, log)
	if folder := settings.State; err != nil {
		// Cluster nodes often have no writable home, or one on NFS, and a solver must still answer.
		log.Warn("state_unavailable").Err(err).Msgf("nothing will be learned from this run: %v", err)
		if !setup.Checks().Proving() {
			removeAbandonedScratch()
		} else if scratch, remove, err := scratchState(); err == nil {
			defer remove()
			settings.State = scratch
		}
		s, err = standInService(ctx, setup, folder, log)
	}
	if err != nil {
		return 0, err
	}
	db := s.store
	defer db.Close()
	defer s.stop()

	reports, studied := make(chan scheduler.Report, 1), make(chan learner.Observation, 1)
	cancel := s.scheduler.Submit(scheduler.Task{
		Name: request.Name, Terms: &settings.Terms, Checks: new(setup.Checks()),
		Read: func(ctx context.Context, options dimacs.Options) (*cnf.Formula, error) {
			return dimacs.Read(interruptible(ctx, request.Input), options)
		},
		Done:    func(report scheduler.Report) { reports <- report },
		Studied: func(o learner.Observation) { studied <- o },
	})
	defer context.AfterFunc(ctx, func() { cancel(scheduler.ErrInterrupted) })()
	report := s.await(reports, request.endlessWarning(setup))
	if report.Err != nil && !errors.Is(report.Err, scheduler.ErrStopped) {
		return 0, fmt.Errorf("%s: %w", request.Name, report.Err)
	}
	code, err := request.deliver(ctx, report.Result, setup.Checks(), files)
	files.close() // their readers need not wait for the learning
	if result := report.Result; report.Err == nil && result.Status != results.Rejected {
		new(progress.Counter).Finished(log, result)
		for report.Studying && ctx.Err() == nil && s.scheduler.Busy() {
			time.Sleep(busyPoll)
		}
		if len(studied) > 0 {
			*report.Observation = <-studied
		}
		kept := db.Commit([]state.Entry{report.Entry})
		if kept = errors.Join(kept, s.catchUp(), s.savePolicy(), db.Prune(max(settings.KeepJobs, settings.History))); kept != nil {
			log.Warn("state_unavailable").Err(kept).Msgf("nothing was learned from this run: %v", kept)
		}
	}
	return code, err
}

// interruptible lets a signal end a read from a pipe or a terminal.
func interruptible(ctx context.Context, input io.Reader) io.Reader {
	if file, isFile := input.(*os.File); isFile {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			return input
		}
	}
	reader, writer := io.Pipe()
	go func() {
		_, err := io.Copy(writer, input)
		writer.CloseWithError(err)
	}()
	context.AfterFunc(ctx, func() { writer.CloseWithError(context.Cause(ctx)) })
	return reader
}
