package inbox

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"
)

var (
	// ErrInFlux means that a file is being written, or has just changed.
	ErrInFlux = errors.New("the file is still being written")

	errOutside = errors.New("it is a symlink that leads out of the watched folder (--follow-symlinks allows that)")
)

// File is an open input.
type File struct {
	*os.File
	Stamp Stamp
	// Modified is the time of the last write, or zero where another machine's
	// clock may have set it.
	Modified time.Time

	local bool
}

// resolve returns where a name leads, as an absolute path and below the root.
func (in *Inbox) resolve(name string) (target, below string, err error) {
	if target, err = filepath.EvalSymlinks(filepath.Join(in.Root, name)); err != nil {
		return "", "", err
	}
	below, err = filepath.Rel(in.Root, target)
	if err == nil && !filepath.IsLocal(below) && !in.FollowSymlinks {
		err = errOutside
	}
	return target, below, err
}

// Open opens an input, unless a writer has it open.
func (in *Inbox) Open(name string) (*File, error) {
	file, err := in.open(name)
	if err != nil {
		return nil, err
	}
	var stat unix.Stat_t
	if err = unix.Fstat(int(file.Fd()), &stat); err == nil && stat.Mode&unix.S_IFMT != unix.S_IFREG {
		err = fmt.Errorf("%s is not a regular file", file.Name())
	}
	f := &File{File: file, Stamp: stampOf(&stat), local: isLocal(file)}
	if f.local {
		f.Modified = time.Unix(stat.Mtim.Unix())
	}
	if err == nil && f.hasWriter() {
		err = ErrInFlux
	}
	if err != nil {
		file.Close()
		return nil, err
	}
	return f, nil
}

func (in *Inbox) open(name string) (*os.File, error) {
	const flags = os.O_RDONLY | unix.O_NONBLOCK // a FIFO put in its place must not block us
	target, below, err := in.resolve(name)
	if err != nil {
		return nil, err
	}
	if in.FollowSymlinks {
		return os.OpenFile(target, flags, 0)
	}
	// Root also holds against a link that was swapped in since resolve looked.
	root, err := os.OpenRoot(in.Root)
	if err != nil {
		return nil, err
	}
	defer root.Close()
	return root.OpenFile(below, flags, 0)
}

// isLocal is false for network file systems, where a lease says nothing of
// other machines and may be refused even without a writer.
func isLocal(file *os.File) bool {
	var system unix.Statfs_t
	if unix.Fstatfs(int(file.Fd()), &system) != nil {
		return false
	}
	switch uint32(system.Type) {
	case unix.NFS_SUPER_MAGIC, unix.SMB_SUPER_MAGIC, unix.SMB2_SUPER_MAGIC, unix.CIFS_SUPER_MAGIC, unix.CEPH_SUPER_MAGIC, unix.V9FS_MAGIC, unix.AFS_SUPER_MAGIC:
		return false
	}
	return true
}

// hasWriter asks for a read lease, which Linux refuses while anyone has the
// file open for writing. Asking takes the file's owner or CAP_LEASE.
func (f *File) hasWriter() bool {
	if !f.local {
		return false
	}
	_, err := unix.FcntlInt(f.Fd(), unix.F_SETLEASE, unix.F_RDLCK)
	if err == nil {
		_, _ = unix.FcntlInt(f.Fd(), unix.F_SETLEASE, unix.F_UNLCK)
	}
	return errors.Is(err, unix.EAGAIN)
}

// Steady reports whether the file is as it was when it was opened.
func (f *File) Steady() bool {
	var stat unix.Stat_t
	return !f.hasWriter() && unix.Fstat(int(f.Fd()), &stat) == nil && stampOf(&stat) == f.Stamp
}

// StampOf returns a file's stamp at this moment.
func (in *Inbox) StampOf(name string) Stamp {
	var stat unix.Stat_t
	if unix.Stat(filepath.Join(in.Root, name), &stat) != nil {
		return Gone
	}
	return stampOf(&stat)
}

// IsThere is false while the whole folder is missing, as when it is not mounted.
func (in *Inbox) IsThere() bool { return in.StampOf(".") != Gone }
