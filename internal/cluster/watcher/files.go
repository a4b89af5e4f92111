package watcher

// How a result's proof and core get onto the watcher's disk. While that disk is
// in trouble the result waits on the server, as no worker is at fault.

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"time"

	"satfolio/internal/cluster/protocol"
	"satfolio/internal/folder/proofdir"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/scheduler"
)

const keepProofs = "write the workers' proofs to the state folder"

// ErrLeftWaiting ends a job whose files cannot be written, where the watcher is not
// to wait for that. Its result stays on the server for the next start.
var ErrLeftWaiting = fmt.Errorf("%w, with a result left on the NATS server", scheduler.ErrStopped)

// fetchFiles downloads the proof and the core that were asked for, once the disk takes them.
func (j *job) fetchFiles(errand *protocol.Errand, o *protocol.Outcome) error {
	const longestRest = 8 * time.Second
	disk := j.d.conn.Worry()
	for rest := protocol.Beat; ; rest = min(2*rest, longestRest) {
		err := j.tryFetchFiles(errand, o)
		if !errors.As(err, new(*fs.PathError)) {
			if !errors.Is(err, scheduler.ErrStopped) {
				disk.End()
			}
			return err
		}
		if disk.Raise(keepProofs, err); j.setup.Settings.Once {
			return ErrLeftWaiting
		}
		protocol.Pause(j.ctx, rest)
	}
}

// tryFetchFiles leaves both files or none. An unproved result has no core.
func (j *job) tryFetchFiles(errand *protocol.Errand, o *protocol.Outcome) (err error) {
	if j.ctx.Err() != nil {
		return context.Cause(j.ctx)
	}
	if j.order.Checks.Proof {
		o.Result.ProofFile, err = j.fetchFile(errand, o.Proof)
	}
	if err == nil && j.order.Checks.Core && (o.Core != "" || o.Result.ConfirmedBy == results.BuiltinChecker) {
		o.Result.CoreFile, err = j.fetchFile(errand, o.Core)
	}
	if err != nil {
		o.Result.RemoveFiles()
	}
	return err
}

// fetchFile fails with an *fs.PathError if this machine is at fault.
func (j *job) fetchFile(errand *protocol.Errand, object string) (cnf.File[cnf.Dense], error) {
	if object == "" {
		return "", refusal("it lacks a file that was asked for")
	}
	path, err := proofdir.NewFile(j.setup.Settings.State)
	if err != nil {
		return "", err
	}
	err = errand.Download(object, func(content io.Reader) error {
		file, err := os.Create(path)
		if err != nil {
			return err
		}
		_, err = io.Copy(struct{ io.Writer }{file}, content) // ReadFrom would report a failure to read as the file's
		return errors.Join(err, file.Close())
	})
	if errors.As(err, new(*fs.PathError)) {
		return cnf.File[cnf.Dense](path), err
	}
	return cnf.File[cnf.Dense](path), j.blame(err)
}
