package spool

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"satfolio/internal/disk"
	"satfolio/internal/folder/outbox"
)

// Upload is a formula that has been received whole, and is no job yet.
type Upload struct {
	SHA256 string
	folder Folder
	path   string
}

// Receive streams a formula to the disk. size is what is expected, if that is known.
func (f Folder) Receive(body io.Reader, size int64) (*Upload, error) {
	if err := f.create(); err != nil {
		return nil, err
	}
	file, err := os.CreateTemp(string(f), uploadPrefix)
	if err != nil {
		return nil, err
	}
	u, hash := &Upload{folder: f, path: file.Name()}, sha256.New()
	if err = disk.CheckUpload(u.path, size); err == nil {
		_, err = io.Copy(io.MultiWriter(&disk.Upload{File: file}, hash), body)
	}
	if err = cmp.Or(err, file.Close()); err != nil {
		u.Discard()
		return nil, disk.Explain(err)
	}
	u.SHA256 = hex.EncodeToString(hash.Sum(nil))
	return u, nil
}

// create makes a folder that only the daemon can read: others ask it.
func (f Folder) create() error {
	err := os.Mkdir(string(f), 0o700)
	if errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	return outbox.Sync(filepath.Dir(string(f)))
}

// Keep makes the upload a job, in place of any with that id. Once it returns, the job
// outlasts a power cut. No two calls of Keep or Remove may have the same id at once.
func (u *Upload) Keep(id string, ticket Ticket) error {
	text, _ := json.Marshal(ticket)
	f, staged := u.folder, u.path+ticketSuffix
	for _, step := range []func() error{
		func() error { return f.Remove(id) },
		func() error { return os.WriteFile(staged, text, 0o600) },
		func() error {
			var flushes errgroup.Group // side by side, they share the wait for the disk
			flushes.Go(func() error { return outbox.Sync(staged) })
			return errors.Join(outbox.Sync(u.path), flushes.Wait())
		},
		func() error { return os.Rename(u.path, f.path(id)) },
		func() error { return os.Rename(staged, f.path(id+ticketSuffix)) },
		func() error { return outbox.Sync(string(f)) },
	} {
		if err := step(); err != nil {
			_, _ = os.Remove(staged), f.Remove(id)
			return err
		}
	}
	return nil
}

// Discard removes an upload that was not kept.
func (u *Upload) Discard() { _ = os.Remove(u.path) }
