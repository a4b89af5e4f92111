package daemon

import (
	"context"

	"satfolio/configs"
	"satfolio/internal/api/client"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/eventlog"
	"satfolio/internal/view/progress"
)

// askServer is the rest of Solve where a running daemon does the solving and the learning.
func askServer(ctx context.Context, settings *configs.Settings, request Request, files targets, log *eventlog.Log) (int, error) {
	server, err := client.New(settings, log)
	if err != nil {
		return 0, err
	}
	defer server.Close()
	setup, err := scheduler.NewBareSetup(settings)
	if err != nil {
		return 0, err
	}
	reading, size := scheduler.ReadOptions(settings), int64(0)
	reading.Reserve = func(bytes int64) error {
		if size += bytes; ctx.Err() != nil {
			return context.Cause(ctx)
		}
		return setup.CheckSize(size)
	}
	result, release, err := server.Solve(ctx, client.Call{
		Name: request.Name, Input: interruptible(ctx, request.Input), Reading: reading, Settings: settings, SeeksProof: request.endlessWarning(setup),
	})
	defer release()
	if err != nil {
		return 0, err
	}
	code, err := request.deliver(ctx, result, setup.Checks(), files)
	if result.Status != "" && result.Status != results.Rejected {
		new(progress.Counter).Finished(log, result)
	}
	return code, err
}
