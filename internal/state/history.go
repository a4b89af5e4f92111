package state

import (
	"encoding"
	"encoding/json"
	"fmt"
	"slices"

	"satfolio/learner"
)

// Observations visits, oldest first, the latest observations after seq, at most
// so many. It returns the seq to go on from.
func (s *Store) Observations(after, most int64, visit func(learner.Observation)) (int64, error) {
	return s.History(after, most, func(o learner.Observation, _ float64) { visit(o) })
}

// History is Observations with each job's own cost, which is negative if it ran elsewhere.
func (s *Store) History(after, most int64, visit func(o learner.Observation, cost float64)) (int64, error) {
	err := s.Records(after, most, func(seq int64, text []byte, cost float64) error {
		var o learner.Observation
		if err := json.Unmarshal(text, &o); err != nil {
			return damaged(s.path, fmt.Errorf("observation %d: %w", seq, err))
		}
		visit(o, cost)
		after = seq
		return nil
	})
	return after, err
}

// Records is History with each observation's seq, and its JSON as it is stored.
func (s *Store) Records(after, most int64, visit func(seq int64, text []byte, cost float64) error) error {
	const query = `SELECT * FROM (SELECT seq, observation, ifnull(cost, -1) FROM history WHERE seq > ? ORDER BY seq DESC LIMIT ?) ORDER BY seq`
	var seq int64
	var text []byte
	var cost float64
	return s.each(query, []any{after, most}, []any{&seq, &text, &cost}, func() error { return visit(seq, text, cost) })
}

// withEarlierRuns keeps, when a formula is solved again, what is known of the members that got less far this time.
func (s *Store) withEarlierRuns(o learner.Observation) learner.Observation {
	var text []byte
	var earlier learner.Observation
	// One that cannot be read is simply replaced.
	if found, _ := s.one(`SELECT observation FROM history WHERE id = ?`, []any{o.ID}, &text); !found || json.Unmarshal(text, &earlier) != nil {
		return o
	}
	o.Runs = slices.DeleteFunc(slices.Clone(o.Runs), func(run learner.Run) bool { return gotFurther(earlier.Runs, o.Runs, run) })
	o.Runs = slices.Concat(o.Runs, slices.DeleteFunc(earlier.Runs, func(old learner.Run) bool {
		return slices.ContainsFunc(o.Runs, func(run learner.Run) bool { return run.Solver == old.Solver })
	}))
	return o
}

// gotFurther is true if all the new runs of a run's member were cut, and sooner than an earlier one ended.
func gotFurther(earlier, now []learner.Run, of learner.Run) bool {
	return slices.ContainsFunc(earlier, func(old learner.Run) bool {
		return old.Solver == of.Solver && old.Version == of.Version && !slices.ContainsFunc(now, func(run learner.Run) bool {
			return run.Solver == old.Solver && (run.Finished || run.Failed || run.Seconds >= old.Seconds)
		})
	})
}

// Restore brings a new policy up to date, and returns the last seq that it has seen.
func (s *Store) Restore(policy learner.Policy, name string, options learner.Options) (int64, error) {
	after := int64(0)
	if stateful, hasState := policy.(encoding.BinaryUnmarshaler); hasState {
		var state []byte
		found, err := s.one(`SELECT state, seq FROM policies WHERE name = ?`, []any{policyKey(name, options)}, &state, &after)
		if found && err == nil {
			err = stateful.UnmarshalBinary(state)
		}
		if err != nil {
			return 0, fmt.Errorf("restoring policy %s: %w", name, err)
		}
	}
	return s.Observations(after, int64(options.History), policy.Learn)
}

// policyKey keeps apart the saved states of differently set policies.
func policyKey(name string, o learner.Options) string {
	return fmt.Sprintf("%s %s %s %d %t", name, o.Objective, o.Feedback, o.History, o.AsPrinted)
}

// SavePolicyState keeps a policy's state, unless a later one is there.
func (s *Store) SavePolicyState(name string, options learner.Options, state []byte, seq int64) error {
	return s.apply(do(`INSERT INTO policies VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET seq = excluded.seq, state = excluded.state WHERE excluded.seq > seq`, policyKey(name, options), seq, state))
}
