// Package state keeps what must survive a restart, in one SQLite file that
// several processes may use at once.
//
// May import: learner, internal/api, internal/results
package state

import (
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// FileName is the store's name in the state folder.
const FileName = "satfolio.db"

// Store is safe for concurrent use.
type Store struct {
	// Caught, if set before any Commit, is told whom one has set aside.
	Caught func(liar Distrust, file string)

	path string
	file os.FileInfo // as it was opened
	// Reading has its own connections, so that it never waits for a disk flush.
	writer, reader *sql.DB
	statements     sync.Map // *sql.Stmt by statementKey
	isFormat1      bool     // only in a View

	// A store that is borrowed is not touched again after its first failure.
	borrowed bool
	failure  atomic.Pointer[error]
}

// RefusedError is a file that is not used, and is left as it is.
type RefusedError struct{ Path, Cause, Advice string }

func (e *RefusedError) Error() string {
	return fmt.Sprintf("%s %s and was left untouched; %s", e.Path, e.Cause, e.Advice)
}

func damaged(path string, cause any) error {
	return &RefusedError{path, fmt.Sprintf("is damaged (%v)", cause), "restore it from a backup, or move it away to start afresh"}
}

// locate returns a store that is not yet connected, unless its file must be refused.
func locate(folder string) (*Store, error) {
	path, err := filepath.Abs(filepath.Join(folder, FileName))
	if err != nil {
		return nil, err
	}
	return &Store{path: path}, checkHeader(path)
}

// Path is that of the store's file.
func (s *Store) Path() string { return s.path }

func (s *Store) address() string { return "file:" + (&url.URL{Path: s.path}).EscapedPath() + "?" }

// Open opens the store in a folder, creating or migrating it as needed.
func Open(folder string) (*Store, error) { return openWaiting(folder, 10*time.Second) }

func openWaiting(folder string, patience time.Duration) (*Store, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	s, err := locate(folder)
	if err != nil {
		return nil, err
	}
	address := fmt.Sprintf("%s_pragma=busy_timeout(%d)", s.address(), patience.Milliseconds())
	if s.writer, err = sql.Open("sqlite", address+"&_pragma=synchronous(NORMAL)&_txlock=immediate"); err != nil {
		return nil, err
	}
	s.writer.SetMaxOpenConns(1)
	if s.reader, err = sql.Open("sqlite", address+"&_pragma=query_only(1)"); err != nil {
		return nil, err
	}
	s.reader.SetMaxOpenConns(4)
	s.reader.SetMaxIdleConns(4)
	// Two processes that create the store at once can each be told that it is busy.
	for deadline := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
		if err = s.migrate(); code(err) != codes.SQLITE_BUSY || time.Now().After(deadline) {
			break
		}
	}
	if err == nil {
		s.file, err = os.Stat(s.path)
	}
	if err != nil {
		s.Close()
		return nil, s.explain(err)
	}
	return s, nil
}

// View opens a store for reading only, which needs no right to write to its folder.
func View(folder string) (*Store, error) {
	s, err := locate(folder)
	if err != nil {
		return nil, err
	}
	// With no writer at work there is no log for a reader to join, nor may it make one.
	for _, mode := range []string{"mode=ro&_pragma=busy_timeout(10000)", "immutable=1"} {
		if s.reader, err = sql.Open("sqlite", s.address()+mode); err != nil {
			return nil, err
		}
		s.writer = s.reader
		var format int
		if err = s.reader.QueryRow(`PRAGMA user_version`).Scan(&format); err == nil {
			s.isFormat1 = format == 1
			return s, checkFormat(s.path, format)
		}
		s.Close()
	}
	return nil, s.explain(err)
}

// Verify reads the whole store in search of damage.
func (s *Store) Verify() error {
	var finding string
	if err := s.reader.QueryRow(`PRAGMA quick_check(1)`).Scan(&finding); err != nil {
		return s.explain(err)
	}
	if finding != "ok" {
		return damaged(s.path, fmt.Sprintf("%.100q", finding))
	}
	return nil
}

// Displaced reports whether the file has been removed or replaced since it was opened.
func (s *Store) Displaced() bool {
	now, err := os.Stat(s.path)
	return errors.Is(err, os.ErrNotExist) || err == nil && !os.SameFile(now, s.file)
}

// Rescue writes a store whose file has vanished back to its place.
func (s *Store) Rescue() error {
	if Exists(filepath.Dir(s.path)) {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(s.path), 0o777); err != nil {
		return err
	}
	temporary := s.path + ".rescued"
	for _, stale := range []string{temporary, s.path + "-wal", s.path + "-shm"} {
		_ = os.Remove(stale)
	}
	if _, err := s.writer.Exec(`VACUUM INTO ?`, temporary); err != nil {
		return s.explain(err)
	}
	return os.Rename(temporary, s.path)
}

// Close closes the store.
func (s *Store) Close() {
	s.reader.Close()
	s.writer.Close()
}

func code(err error) int {
	var failure *sqlite.Error
	if errors.As(err, &failure) {
		return failure.Code() & 0xff
	}
	return 0
}

// explain names the store in an error of SQLite's.
func (s *Store) explain(err error) error {
	var refused *RefusedError
	switch {
	case err == nil || errors.As(err, &refused):
		return err
	case code(err) == codes.SQLITE_CORRUPT || code(err) == codes.SQLITE_NOTADB:
		return damaged(s.path, err)
	}
	return fmt.Errorf("%s: %w", s.path, err)
}

// Exists reports whether a folder holds a store.
func Exists(folder string) bool {
	_, err := os.Stat(filepath.Join(folder, FileName))
	return !errors.Is(err, os.ErrNotExist)
}
