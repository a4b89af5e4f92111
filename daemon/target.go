package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

	"golang.org/x/sys/unix"

	"satfolio/configs"
	"satfolio/internal/formula/packing"
	"satfolio/internal/results"
	"satfolio/internal/view/eventlog"
)

// target is where the caller wants the proof, or the core. It is written into and never
// replaced, as it may be a pipe, a device, a link, or a file that the caller holds open.
type target struct {
	what, path string
	// stream is nil for an ordinary file, which is left alone until there is something to write.
	stream *os.File
	asText bool
	packer packing.Packer
}

// targets are those of one request. One that is not wanted is nil.
type targets struct{ proof, core *target }

// openTargets fails now if a file could not be delivered later. Like any
// writer of a FIFO, it waits for the reader.
func openTargets(ctx context.Context, settings *configs.Settings, request Request) (t targets, err error) {
	if settings.Proof {
		t.proof, err = openTarget(ctx, request, "proof", request.ProofFile)
	}
	if settings.UnsatCore && request.CoreFile != "" && err == nil {
		t.core, err = openTarget(ctx, request, "core", request.CoreFile)
	}
	return t, err
}

func openTarget(ctx context.Context, request Request, what, path string) (*target, error) {
	packer, err := packing.PackerFor(path)
	if err != nil {
		return nil, fmt.Errorf("the %s cannot be written: %w", what, err)
	}
	t := &target{what: what, path: path, asText: request.TextProof, packer: packer}
	info, err := os.Stat(t.path)
	answers, isAnswer := sameFile(request.Answer, info)
	log, isLog := sameFile(request.Log, info)
	descriptor, isDescriptor := descriptorAt(t.path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = tryCreating(t.path)
	case err != nil:
	case isInput(request, info):
		return nil, fmt.Errorf("%s is the input, and the %s would overwrite it; name another file for the %[2]s", t.path, what)
	case isAnswer && request.JSON && info.Mode()&fs.ModeCharDevice == 0:
		return nil, fmt.Errorf("the %s and the JSON would both go to standard output; name a file for the %[1]s", what)
	case isAnswer:
		t.stream, err = duplicate(int(answers.Fd()), t.path)
		t.asText, t.packer = true, packing.Packer{} // so that the s line still begins a line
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
		return nil, fmt.Errorf("the %s cannot be written: %w", what, err)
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

// deliver writes the files that a result has, and enters their names in it.
func (t targets) deliver(ctx context.Context, result *results.Result) (err error) {
	defer result.RemoveFiles()
	if result.ProofFile != "" {
		result.Proof, err = t.proof.path, t.proof.write(ctx, func(w io.Writer) error { return result.WriteProof(w, t.proof.asText) })
	}
	if result.CoreFile != "" && t.core != nil && err == nil {
		result.Core, err = t.core.path, t.core.write(ctx, result.WriteCore)
	}
	return err
}

// write leaves an ordinary file empty rather than with a part of the content.
func (t *target) write(ctx context.Context, content func(io.Writer) error) (err error) {
	out := t.stream
	if out == nil {
		out, err = os.OpenFile(t.path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	}
	if err == nil {
		_, err = unlessDone(ctx, func() (any, error) { return nil, t.packer.Write(out, content) })
	}
	if t.stream == nil && out != nil {
		if err = errors.Join(err, out.Close()); err != nil {
			_ = os.Truncate(t.path, 0)
		}
	}
	if err != nil {
		return fmt.Errorf("keeping the %s: %w", t.what, err)
	}
	return nil
}

// close lets readers see the end, whether or not anything was written.
func (t targets) close() {
	for _, one := range []*target{t.proof, t.core} {
		if one != nil && one.stream != nil {
			_ = one.stream.Close()
		}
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
