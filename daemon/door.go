package daemon

import (
	"path/filepath"

	"satfolio/internal/api"
	"satfolio/internal/folder/inbox"
	"satfolio/internal/folder/outbox"
	"satfolio/internal/folder/publisher"
	"satfolio/internal/folder/spelling"
	"satfolio/internal/results"
)

// door is a way in, with the way out for its results: the watched folder, or the
// spool of submitted formulas. Inputs of both go the same way between them. A
// submission's name as an input is its id, which no watched formula can have.
type door struct {
	inbox *inbox.Inbox
	out   outbox.Folder
	// shelf is what the store keeps its records under.
	shelf string
	// Each has its own publisher, so that one disk's trouble, or a flood, holds up only its own.
	publisher *publisher.Publisher
}

func (d *daemon) doorOf(name string) *door {
	if api.IsSubmitted(name) {
		return &d.spooled
	}
	return &d.watched
}

func (d *daemon) doors() []*door { return []*door{&d.watched, &d.spooled} }

// idOf returns the id of an input's job.
func idOf(name string) string {
	if api.IsSubmitted(name) {
		return name
	}
	return api.FileID(spelling.Of(name))
}

// nameOf undoes idOf, for an id that some input could have.
func nameOf(id string) (name string, valid bool) {
	file, isFile := api.FileOf(id)
	if !isFile {
		return id, api.IsSubmitted(id)
	}
	name = spelling.Path(file)
	return name, filepath.IsLocal(name) && filepath.Clean(name) == name && inbox.IsFormula(name) && idOf(name) == id
}

// labelOf returns what results and the log call an input.
func (d *daemon) labelOf(name string) string {
	if s := d.submissions[name]; s != nil {
		return s.Name
	}
	return spelling.Of(name)
}

// resultOf returns the result that an input has on disk.
func (d *daemon) resultOf(name string) (*results.Result, error) { return d.doorOf(name).out.Read(name) }
