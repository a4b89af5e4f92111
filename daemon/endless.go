package daemon

// A proof can be out of reach where the answer is not. A call without a time limit
// would then seem to hang, so it says what it is waiting for.

import (
	"cmp"
	"time"

	"satfolio/internal/scheduler"
	"satfolio/internal/view/eventlog"
)

// endlessWarning returns a function that warns once, or nil if the call cannot need that.
func (r Request) endlessWarning(setup *scheduler.Setup) func(member string) {
	settings := setup.Settings
	if !settings.IsEndless() || !setup.Checks().Proving() {
		return nil
	}
	log, warned := eventlog.New(cmp.Or(r.Alerts, r.Log), settings.LogFormat, "warn"), false
	return func(member string) {
		if !warned {
			log.Warn("proof_endless").Str("file", r.Name).Str("solver", member).
				Msgf("%s says that %s is unsat, but there is no proof yet and no time limit; Ctrl-C stops the search, and -t SECONDS limits it", member, r.Name)
		}
		warned = true
	}
}

// await returns the report of the only job. It looks at that only now and then, since most proofs follow soon.
func (s *service) await(reports <-chan scheduler.Report, seeksProof func(member string)) scheduler.Report {
	for seeksProof != nil {
		select {
		case report := <-reports:
			return report
		case <-time.After(time.Second):
		}
		if active, _ := s.scheduler.Snapshot(); len(active) > 0 && active[0].UnsatBy != "" {
			seeksProof(active[0].UnsatBy)
			break
		}
	}
	return <-reports
}
