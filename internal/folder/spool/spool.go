// Package spool keeps submitted formulas in the state folder, where they are inputs
// like those of the watched folder. A job's files are named by its id alone:
//
//	ID         the formula as it was sent, until it is answered
//	ID.ticket  its name and terms; it is written last and removed first
//	ID.json …  its result, as package outbox writes it
//
// May import: internal/api, internal/disk, internal/folder/outbox
package spool

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"satfolio/internal/api"
	"satfolio/internal/folder/outbox"
)

const (
	// FolderName is the spool's name in the state folder.
	FolderName   = "submitted"
	ticketSuffix = ".ticket"
	uploadPrefix = ".upload-"
)

// Folder is the spool. It is made by the first upload.
type Folder string

// Ticket is all of a submission but its formula.
type Ticket struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
	// Terms are settings by key, as they were sent.
	Terms map[string]string `json:"terms,omitempty"`
	// Abandon, if set, is how long the job goes on with nobody asking for it.
	Abandon time.Duration `json:"abandon,omitempty"`
}

// Equals reports whether two tickets ask for the same.
func (t Ticket) Equals(other Ticket) bool {
	return t.Name == other.Name && t.SHA256 == other.SHA256 && t.Abandon == other.Abandon && maps.Equal(t.Terms, other.Terms)
}

// ID is that of a submission without a key, so that sending it again makes no second job.
func (t Ticket) ID() string {
	text, _ := json.Marshal(t)
	return api.KeyedID("\n" + string(text)) // no key has a line break
}

// Kept is a submission that was found on disk.
type Kept struct {
	Ticket
	ID string
	// Touched is when it was last sent or got a result.
	Touched time.Time
}

func (f Folder) path(name string) string { return filepath.Join(string(f), name) }

// Load returns the submissions, oldest first, and clears away what a crash left of
// others. One whose ticket cannot be read is reported, and left alone.
func (f Folder) Load(unreadable func(error)) ([]Kept, error) {
	entries, err := os.ReadDir(string(f))
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	touched, ticketed := map[string]time.Time{}, map[string]bool{}
	for _, entry := range entries {
		id, _, _ := strings.Cut(entry.Name(), ".")
		if strings.HasPrefix(entry.Name(), uploadPrefix) {
			_ = os.Remove(f.path(entry.Name()))
		} else if info, err := entry.Info(); err == nil && api.IsSubmitted(id) && info.ModTime().After(touched[id]) {
			touched[id] = info.ModTime()
		}
		ticketed[id] = ticketed[id] || entry.Name() == id+ticketSuffix
	}
	var all []Kept
	for id, when := range touched {
		if !ticketed[id] {
			_ = f.Remove(id)
		} else if ticket, err := f.ticket(id); err != nil {
			unreadable(err)
		} else {
			all = append(all, Kept{ticket, id, when})
		}
	}
	slices.SortFunc(all, func(a, b Kept) int { return a.Touched.Compare(b.Touched) })
	return all, nil
}

func (f Folder) ticket(id string) (t Ticket, err error) {
	path := f.path(id + ticketSuffix)
	text, err := os.ReadFile(path)
	if err != nil {
		return t, err
	}
	if err := json.Unmarshal(text, &t); err != nil {
		return t, fmt.Errorf("%s: %w", path, err)
	}
	return t, nil
}

// Touch records that a submission was sent again.
func (f Folder) Touch(id string) { _ = os.Chtimes(f.path(id+ticketSuffix), time.Time{}, time.Now()) }

// RemoveFormula frees the room of one that is answered. If that fails, Remove has another try.
func (f Folder) RemoveFormula(id string) {
	// Freeing the blocks is the slow part, and waits for the last close.
	file, err := os.Open(f.path(id))
	if _ = os.Remove(f.path(id)); err == nil {
		go file.Close()
	}
}

// Remove takes away all of a job's files.
func (f Folder) Remove(id string) error {
	for _, name := range append([]string{id + ticketSuffix, id}, outbox.NamesOf(id)...) {
		if err := os.Remove(f.path(name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
