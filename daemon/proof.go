package daemon

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"golang.org/x/sys/unix"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/view/eventlog"
)

// proofTarget is where the caller wants the proof. It is written into and never
// replaced, as it may be a pipe, a device, a link, or a file that the caller holds open.
type proofTarget struct {
	path string
	// stream is nil for an ordinary file, which is left alone until there is a proof.
	stream *os.File
	asText bool
}

// openProofTarget fails now if the proof could not be delivered later. Like any
// writer of a FIFO, it waits for the reader.
func openProofTarget(ctx context.Context, request Request) (*proofTarget, error) {
	t := &proofTarget{path: request.ProofFile, asText: request.TextProof}
	info, err := os.Stat(t.path)
	answers, isAnswer := sameFile(request.Answer, info)
	log, isLog := sameFile(request.Log, info)
	descriptor, isDescriptor := descriptorAt(t.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = tryCreating(t.path)
	case err != nil:
	case isInput(request, info):
		return nil, fmt.Errorf("%s is the input, and the proof would overwrite it; name another file for the proof", t.path)
	case isAnswer:
		t.stream, err = duplicate(int(answers.Fd()), t.path)
		t.asText = true // so that the s line still begins a line
	case isLog:
		t.stream, err = duplicate(int(log.Fd()), t.path)
	case isDescriptor:
		t.stream, err = duplicate(descriptor, t.path)
	case info.Mode().IsRegular():
		err = tryWriting(t.path, 0)
	default:
		t.stream, err = unlessDone(ctx, func() (*os.File, error) { return os.OpenFile(t.path, os.O_WRONLY|unix.O_NOCTTY, 0) })
	}
	if err != nil {
		return nil, fmt.Errorf("the proof cannot be written: %w", err)
	}
	t.asText = t.asText || t.stream != nil && eventlog.IsTerminal(t.stream)
	return t, nil
}

func sameFile(stream any, other fs.FileInfo) (*os.File, bool) {
	file, isFile := stream.(*os.File)
	if !isFile {
		return nil, false
	}
	info, err := file.Stat()
	return file, err == nil && os.SameFile(info, other)
}

func isInput(request Request, target fs.FileInfo) bool {
	if target.Mode()&(fs.ModeCharDevice|fs.ModeSocket) != 0 {
		return false // what is written to these is not what is read
	}
	if file, same := sameFile(request.Input, target); file != nil {
		return same
	}
	named, err := os.Stat(request.Name)
	return err == nil && os.SameFile(named, target)
}

func descriptorAt(path string) (int, bool) {
	folder, name := filepath.Split(filepath.Clean(path))
	descriptor, err := strconv.Atoi(name)
	return descriptor, err == nil && (folder == "/dev/fd/" || folder == "/proc/self/fd/")
}

// duplicate shares the caller's position in a file, which opening it again would lose.
func duplicate(descriptor int, name string) (*os.File, error) {
	if flags, err := unix.FcntlInt(uintptr(descriptor), unix.F_GETFL, 0); err != nil || flags&unix.O_ACCMODE == unix.O_RDONLY {
		return nil, fmt.Errorf("%s is not open for writing", name)
	}
	own, err := unix.FcntlInt(uintptr(descriptor), unix.F_DUPFD_CLOEXEC, 3)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(own), name), nil
}

func tryWriting(path string, flags int) error {
	file, err := os.OpenFile(path, os.O_WRONLY|flags, 0o666)
	if err != nil {
		return err
	}
	return file.Close()
}

// tryCreating makes the folders above a file, and leaves no file.
func tryCreating(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	if err := tryWriting(path, os.O_CREATE); err != nil {
		return err
	}
	created, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	if info, err := os.Stat(created); err != nil || info.Size() > 0 {
		return err // another process has written it meanwhile
	}
	return os.Remove(created)
}

// write delivers a result's proof. If that fails, an ordinary file is left empty
// rather than with a part of it.
func (t *proofTarget) write(ctx context.Context, result *results.Result) error {
	proof, err := os.Open(result.ProofFile)
	if err != nil {
		return err
	}
	defer proof.Close()
	out := t.stream
	if out == nil {
		if out, err = os.OpenFile(t.path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666); err != nil {
			return err
		}
	}
	_, err = unlessDone(ctx, func() (any, error) { return nil, cnf.CopyProof(out, proof, result.Numbering, t.asText) })
	if t.stream != nil {
		return err
	}
	if err = errors.Join(err, out.Close()); err != nil {
		_ = os.Truncate(t.path, 0)
	}
	return err
}

// close lets a reader see the end, whether or not there was a proof.
func (t *proofTarget) close() {
	if t != nil && t.stream != nil {
		_ = t.stream.Close()
	}
}

// unlessDone stops waiting for a call that may block for good when the context ends.
func unlessDone[T any](ctx context.Context, call func() (T, error)) (none T, _ error) {
	var value T
	done := make(chan error, 1)
	go func() {
		var err error
		value, err = call()
		done <- err
	}()
	select {
	case err := <-done:
		return value, err
	case <-ctx.Done():
		return none, context.Cause(ctx)
	}
}
