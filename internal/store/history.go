package store

import (
	"encoding/json"
	"fmt"

	"satfolio/learner"
)

// Observations visits, oldest first, the latest observations after seq, at most
// so many. It returns the seq to go on from.
func (s *Store) Observations(after, most int64, visit func(learner.Observation)) (int64, error) {
	const query = `SELECT * FROM (SELECT seq, observation FROM history WHERE seq > ? ORDER BY seq DESC LIMIT ?) ORDER BY seq`
	var seq int64
	var text []byte
	err := s.each(query, []any{after, most}, []any{&seq, &text}, func() error {
		var o learner.Observation
		if err := json.Unmarshal(text, &o); err != nil {
			return damaged(s.path, fmt.Errorf("observation %d: %w", seq, err))
		}
		visit(o)
		after = seq
		return nil
	})
	return after, err
}

// PolicyState returns a policy's saved state and the last observation in it.
func (s *Store) PolicyState(name string) (state []byte, seq int64, err error) {
	_, err = s.one(`SELECT state, seq FROM policies WHERE name = ?`, []any{name}, &state, &seq)
	return state, seq, err
}

// SavePolicyState keeps a policy's state, unless a later one is there.
func (s *Store) SavePolicyState(name string, state []byte, seq int64) error {
	return s.apply(do(`INSERT INTO policies VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET seq = excluded.seq, state = excluded.state WHERE excluded.seq > seq`, name, seq, state))
}
