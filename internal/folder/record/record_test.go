package record

import (
	"testing"
	"time"

	"satfolio/internal/results"
	"satfolio/internal/state"
)

func recorded(status results.Status, terms string) Record {
	return Of(state.File{Status: status, Terms: terms})
}

func TestIsDue(t *testing.T) {
	usual := Terms{Timeout: time.Minute, Deadline: time.Hour, Memory: 100, RunMemory: 10, Solvers: []string{"a", "b"}, Limits: []int64{1, 2}}
	same := func(*Terms) {}
	for name, c := range map[string]struct {
		status results.Status
		then   Terms
		change func(*Terms)
		due    bool
	}{
		"sat with more time":          {results.Sat, usual, func(t *Terms) { t.Timeout *= 2 }, false},
		"confirmed unsat":             {results.Unsat, Terms{}, same, false},
		"unsat by a liar":             {results.Unsat, Terms{Word: []string{"liar", "1"}}, same, true},
		"unsat by another version":    {results.Unsat, Terms{Word: []string{"liar", "2"}}, same, false},
		"same limits":                 {results.Timeout, usual, same, false},
		"more time":                   {results.Timeout, usual, func(t *Terms) { t.Timeout *= 2 }, true},
		"less time":                   {results.Timeout, usual, func(t *Terms) { t.Timeout /= 2 }, false},
		"deadline lifted":             {results.Timeout, usual, func(t *Terms) { t.Deadline = 0 }, true},
		"limits where none were":      {results.Timeout, Terms{Solvers: usual.Solvers}, same, false},
		"new solver":                  {results.Timeout, usual, func(t *Terms) { t.Solvers = []string{"c"} }, true},
		"fewer solvers":               {results.Timeout, usual, func(t *Terms) { t.Solvers = []string{"a"} }, false},
		"more memory":                 {results.Memout, usual, func(t *Terms) { t.Memory++ }, true},
		"more memory for a run":       {results.Memout, usual, func(t *Terms) { t.RunMemory++ }, true},
		"rejected, with more time":    {results.Rejected, usual, func(t *Terms) { t.Timeout *= 2 }, false},
		"rejected, now relaxed":       {results.Rejected, usual, func(t *Terms) { t.Relaxed = true }, true},
		"rejected, with other limits": {results.Rejected, usual, func(t *Terms) { t.Limits = []int64{1, 3} }, true},
		"error":                       {results.Error, usual, same, true},
		"error that crashes":          {results.Error, Terms{Crashes: true}, same, false},
	} {
		now := usual
		c.change(&now)
		if due := recorded(c.status, c.then.String()).IsDue(Wanted{}, func() Terms { return now }, []state.Distrust{{Solver: "liar", Version: "1"}}); due != c.due {
			t.Errorf("%s: due is %t", name, due)
		}
	}
	if !recorded(results.Timeout, "damaged").IsDue(Wanted{}, nil, nil) {
		t.Error("terms that cannot be read were believed")
	}
}

func TestReview(t *testing.T) {
	warned := func(warning string) *results.Result { return &results.Result{Warnings: []string{warning}} }
	for _, c := range []struct {
		status results.Status
		terms  string
		old    *results.Result
		stands bool
	}{
		{results.Sat, "{}", &results.Result{}, true},
		{results.Sat, "{}", warned("line 1: the header declares 1 variables but the file uses 2"), true},
		{results.Sat, "{}", warned("line 1: the header declares 3 clauses but the file has 2"), false},
		{results.Unsat, "{}", warned("line 3: the last clause has no closing 0"), false},
		{results.Sat, "{}", nil, false},
		{results.Sat, "damaged", &results.Result{}, false},
		{results.Rejected, "{}", &results.Result{}, false},
		{results.Rejected, `{"reader":1}`, &results.Result{Error: "a.cnf: line 2: this line has no closing 0, so …"}, false},
		{results.Unsat, `{"reader":1,"word":["sbva+z3","1"]}`, &results.Result{Status: results.Unsat, Solver: "sbva+z3"}, false},
		{results.Unsat, `{"reader":1,"word":["gauss+z3","1"]}`, &results.Result{Status: results.Unsat, Solver: "gauss+z3"}, true},
	} {
		before := recorded(c.status, c.terms)
		after, stands := before.Review(c.old)
		if !before.NeedsReview() || stands != c.stands || after.NeedsReview() == c.stands || after.IsDue(Wanted{}, nil, nil) == c.stands {
			t.Errorf("%+v: stands is %t, with the terms %s", c, stands, after.StoredTerms())
		}
	}
}
