package state

import (
	"slices"
	"strings"
	"testing"

	"satfolio/internal/results"
	"satfolio/internal/testkit"
)

// member makes up a version of each part from its first letter, so that Anna and Alias are one command.
func member(name string) Word {
	name, idle := strings.CutSuffix(name, StepIdle)
	w := Word{Solver: name}
	for part := range strings.SplitSeq(name, "+") {
		w.Version += strings.Repeat(part[:1], partLength)
	}
	if idle {
		w.Version += StepIdle
	}
	return w
}

func fallenAmong(all []Distrust) string {
	names := strings.Fields("Anna Alias Bert step+Anna step+Bert tidy+Anna tidy+Bert")
	return strings.Join(slices.DeleteFunc(names, func(name string) bool { return !Fallen(all, member(name)) }), " ")
}

func TestWhoFallsWithAFalseClaim(t *testing.T) {
	const anna, step = "Anna Alias step+Anna tidy+Anna", "step+Anna step+Bert"
	for _, c := range []struct{ caught, takenBack, fallen string }{
		{"Anna", "", anna},
		{"step+Anna/idle", "", anna},
		{"step+Anna", "", step},
		{"Anna step+Anna", "", anna},
		{"step+Anna Anna", "", anna},
		{"step+Anna step+Bert Anna", "", "Anna Alias step+Anna step+Bert tidy+Anna"},
		{"step+Anna Anna", "Alias", ""},
		{"step+Anna", "step", ""},
		{"step+Anna", "step+Bert", ""},
		{"step+Anna", "Anna", step},
		{"Anna tidy+Bert", "tidy", anna},
	} {
		var all []Distrust
		for _, name := range strings.Fields(c.caught) {
			all = append(all, Blame(all, "why", member(name))...)
		}
		if c.takenBack != "" {
			gone := Acquit(all, member(c.takenBack))
			all = slices.DeleteFunc(all, func(d Distrust) bool { return slices.Contains(gone, d) })
		}
		equal(t, c.caught+", less "+c.takenBack, fallenAmong(all), c.fallen)
	}
	pair := member("step+Anna")
	released := []Distrust{{pair.Solver, pair.Version, "on a.cnf its solver Anna gave a wrong answer"}}
	equal(t, "a pair that a release set aside with its solver", fallenAmong(released), "step+Anna")
	equal(t, "those caught together", Blame(nil, "why", pair, member("Alias")), []Distrust{{"Alias", member("Anna").Version, "why"}})
}

func claim(digest string, by ...Word) Entry {
	e := Entry{Digest: digest, Version: by[0].Version, Result: &results.Result{File: "f", Status: results.Unsat, Solver: by[0].Solver}}
	if len(by) > 1 {
		e.Result.Verify(results.BySecond, by[1].Solver)
		e.Version = strings.TrimSpace(e.Version + " " + by[1].Version)
	}
	return e
}

func TestAnAnswerFallsWithEachOfItsParts(t *testing.T) {
	s := open(t, t.TempDir())
	proved := claim("proved", member("step+Anna"))
	proved.Result.Verify(results.ByProof, results.BuiltinChecker)
	testkit.Must(t, s.Commit([]Entry{
		proved, claim("solver", member("tidy+Anna")), claim("step", member("step+Bert")), claim("neither", member("tidy+Bert")),
		claim("other build", Word{"tidy+Anna", member("tidy+Carl").Version}), claim("confirmed", member("Anna"), member("Bert")),
		claim("confirmer", member("Bert"), member("tidy+Alias")), claim("released confirmer", member("Bert"), Word{Solver: "tidy+Anna"}),
		claim("other confirmer", member("Bert"), Word{"Anna", member("Carl").Version}),
	}))
	liars := Blame(nil, "why", member("Anna"), member("step+Dora"))
	for _, d := range liars {
		testkit.Must(t, s.Distrust(d))
	}
	for _, when := range []string{"set aside", "taken back"} {
		for digest, want := range map[string][2]bool{
			"proved": {true, true}, "solver": {}, "step": {}, "neither": {true}, "other build": {true},
			"confirmed": {}, "confirmer": {true}, "released confirmer": {true}, "other confirmer": {true, true},
		} {
			a, err := s.Answer(digest)
			testkit.Must(t, err)
			served := a != nil && a.Trusted
			equal(t, when+": "+digest+" is served, verified", [2]bool{served, served && a.Verified}, want)
		}
		testkit.Must(t, s.Trust(liars))
	}
}

func TestAModelWinsInEitherOrder(t *testing.T) {
	model := Entry{Digest: "d", Result: &results.Result{File: "f", Status: results.Sat, Solver: "Carl", Model: []byte{2}}}
	lie := claim("d", member("Anna"), member("Bert"))
	for _, order := range [][]Entry{{model, lie}, {lie, model}} {
		s := open(t, t.TempDir())
		var told []string
		s.Caught = func(liar Distrust, _ string) { told = append(told, liar.Solver) }
		testkit.Must(t, s.Commit(append(order, order...)))
		a, err := s.Answer("d")
		testkit.Must(t, err)
		all, err := s.Distrusted()
		testkit.Must(t, err)
		equal(t, "the stored model", a.Model, model.Result.Model)
		equal(t, "those reported", told, []string{"Anna", "Bert"})
		equal(t, "those set aside", len(all), 2)
	}
}
