package learner

import (
	"fmt"
	"testing"
)

func TestEveryListedPolicyPlans(t *testing.T) {
	for _, name := range PolicyNames() {
		if schedule := newWorld(t, name, Options{}, named("NAME", "other")...).preview(nil); len(schedule) == 0 {
			t.Errorf("%s plans nothing", name)
		}
	}
}

func TestOtherNamesAreRefused(t *testing.T) {
	for _, name := range []string{"", "best", "single", "single:", "greedy:", "og:a"} {
		want := fmt.Sprintf("no policy is called %q; there are greedy, og, og-unit, parallel and single:NAME", name)
		if _, err := New(name, Options{}); err == nil || err.Error() != want {
			t.Errorf("%q: %v", name, err)
		}
	}
}
