package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"satfolio/configs"
	"satfolio/internal/rehearsal"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/internal/view/eventlog"
	"satfolio/learner"
)

// Learn does idle learning on a folder's formulas for at most so long, and writes what it
// has found. It stores what it learns, which a running daemon takes up, but no results.
func Learn(ctx context.Context, settings *configs.Settings, folder string, most time.Duration, findings, progress io.Writer) error {
	own := *settings
	own.IdleLearning, own.NATS, own.Cache, own.MaxActive, own.Deadline = 1, "", false, 0, 0
	if own.CheckUnsat == results.BySecond { // which changes no run's time, as a proof does
		own.CheckUnsat = "none"
	}
	if own.LogLevel == "info" { // the bar says enough
		own.LogLevel = "warn"
	}
	log := eventlog.New(progress, own.LogFormat, own.LogLevel)
	setup, err := scheduler.NewSetup(&own)
	if err != nil {
		return err
	}
	db, err := state.Open(own.State)
	if err != nil {
		return err
	}
	defer db.Close()
	s, err := startService(setup, db, log)
	if err != nil {
		return err
	}
	defer s.stop()
	r := &rehearsal.Rehearsal{Folder: folder, For: most, Setup: setup, Scheduler: s.scheduler, Log: log, Keep: func(o learner.Observation) error {
		return errors.Join(db.Commit([]state.Entry{{Observation: &o}}), s.catchUp())
	}}
	stopBar := r.ShowProgress(progress)
	found, err := r.Run(ctx)
	if stopBar(); err != nil {
		return err
	}
	_, err = fmt.Fprint(findings, found)
	return errors.Join(err, s.savePolicy())
}
