package joblist

import (
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"satfolio/internal/api"
	"satfolio/internal/folder/spelling"
	"satfolio/internal/state"
)

// Name is a word by which a person means a job: its id, its name, or the path of a watched file.
type Name struct{ word, id string }

// NameOf reads a word of the command line.
func (s Source) NameOf(word string) Name {
	if _, isFileID := api.FileOf(word); isFileID || api.IsSubmitted(word) {
		return Name{word, word}
	}
	name := Name{word: spelling.Of(word)}
	// The file itself may be a link, or be gone.
	if below, err := filepath.Rel(resolved(s.Live.Watch), filepath.Join(resolved(filepath.Dir(word)), filepath.Base(word))); err == nil && s.Live.Watch != "" && filepath.IsLocal(below) {
		name.id = api.FileID(spelling.Of(below))
	}
	return name
}

func resolved(folder string) string {
	if absolute, err := filepath.Abs(folder); err == nil {
		folder = absolute
	}
	if target, err := filepath.EvalSymlinks(folder); err == nil {
		return target
	}
	return folder
}

func (n Name) means(id, file string) bool { return file == n.word || id == n.id && id != "" }

// Named returns the jobs of one name in the order of List, whatever the query's text and bound.
func (s Source) Named(name Name, q Query) ([]Job, error) {
	filters := []state.Filter{{Text: name.word, Latest: !q.Superseded}}
	if name.id != "" {
		filters = slices.Insert(filters, 0, state.Filter{Job: name.id, Latest: !q.Superseded})
	}
	jobs := s.open(func(b api.Brief) bool { return name.means(b.ID, b.File) })
	for _, filter := range filters {
		found, err := s.done(filter, math.MaxInt32)
		if err != nil {
			return nil, err
		}
		jobs = append(jobs, slices.DeleteFunc(found, func(job Job) bool {
			return filter.Job == "" && (job.File != name.word || job.ID == name.id && job.ID != "")
		})...)
	}
	return slices.DeleteFunc(jobs, func(job Job) bool { return !q.takes(job.Status) }), nil
}

// ErrNoID says why a result cannot be retried.
var ErrNoID = errors.New("the daemon does not have the formula, as a local call or a run on another folder solved it")

// Pick returns the one job of a name among some or, if none is there, any job of that name.
// It does not guess among several, since others may have sent theirs under the same name.
func (s Source) Pick(name Name, among []Job) (Job, error) {
	var found []Job
	var ids []string
	for _, job := range among {
		if name.means(job.ID, job.File) {
			found, ids = append(found, job), append(ids, job.ID)
		}
	}
	if len(found) > 1 {
		const shown = 3
		return Job{}, fmt.Errorf("%d jobs have this name; give an id, such as %s", len(found), strings.Join(ids[:min(len(ids), shown)], " or "))
	} else if len(found) == 1 {
		return found[0], nil
	}
	found, err := s.Named(name, Query{})
	if known := slices.IndexFunc(found, func(job Job) bool { return job.ID != "" }); known >= 0 {
		return found[known], nil
	} else if len(found) > 0 {
		return Job{}, ErrNoID
	} else if err != nil {
		return Job{}, err
	}
	return Job{}, errors.New("no job has this name or id; `satfolio jobs` lists them")
}
