package daemon

import (
	"satfolio/configs"
	"satfolio/internal/api"
	"satfolio/internal/scheduler"
)

// ownTerms are what a submission or a retry has asked for. Where they are nil, the job's folder decides.
type ownTerms struct {
	terms   *configs.Terms
	checks  *scheduler.Checks
	relaxed bool
	// err is set if the settings have changed so that they no longer allow these.
	err error
}

func (d *daemon) ownTermsOf(name string) (own ownTerms) {
	settings := d.current().Settings
	if s := d.submissions[name]; s != nil {
		own = submittedTerms(settings, s.Terms)
	}
	if then, _ := d.records[name].Terms(); then.RetryLimit > 0 {
		if own.terms == nil {
			own.terms = new(settings.TermsFor(name))
		}
		own.terms.Timeout, own.terms.Deadline = then.RetryLimit, 0
	}
	if own.terms != nil && own.terms.Timeout == api.NoLimit && scheduler.NeedsLimit(settings) {
		own.terms.Timeout = settings.Timeout
	}
	return own
}

func submittedTerms(general *configs.Settings, asked map[string]string) ownTerms {
	settings, err := general.ForJob(asked)
	if err != nil {
		settings = general
	}
	return ownTerms{new(settings.Terms), new(scheduler.Checks(settings.ChecksFor(""))), settings.Relaxed, err}
}
