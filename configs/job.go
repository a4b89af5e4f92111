package configs

import (
	"fmt"
	"maps"
	"slices"
)

// ForJob returns the settings of a job that is in no folder and has terms of its own. These
// are by key, and written as flags are: what a [[folder]] takes, and relaxed.
func (s *Settings) ForJob(terms map[string]string) (*Settings, error) {
	own := *s
	own.Folders = nil
	if _, asksForProof := terms["proof"]; asksForProof { // a caller that names no format may know no other
		own.ProofFormat = defaultProofFormat
	}
	table := slices.Concat(own.Terms.table(), own.checksTable(), []setting{{key: "relaxed", value: toggle(&own.Relaxed)}})
	for _, key := range slices.Sorted(maps.Keys(terms)) {
		at := slices.IndexFunc(table, func(entry setting) bool { return entry.key == key })
		if at < 0 {
			return nil, fmt.Errorf("a job has no setting %.60q", key)
		}
		if err := table[at].value.set(terms[key]); err != nil {
			return nil, fmt.Errorf("%s is %.60q: %w", key, terms[key], err)
		}
	}
	return &own, own.checkTogether()
}
