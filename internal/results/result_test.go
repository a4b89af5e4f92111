package results

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
)

func TestMarshalKeepsThePromisedFields(t *testing.T) {
	const want = `{"file":"a.cnf","sha256":"","status":"timeout","solver":"","verified":false,"cached":false,"cpu_seconds":0,"wall_seconds":0,` +
		`"variables":0,"clauses":0,"slices":[],"warnings":[],"error":""}` + "\n"
	if got := string(Marshal(Result{File: "a.cnf", Status: Timeout, Model: cnf.Model[cnf.Dense]{2}, ProofFile: "private"})); got != want {
		t.Errorf("got %s", got)
	}
}

func TestOnlySatAndUnsatAreAnswers(t *testing.T) {
	answers := slices.DeleteFunc(slices.Clone(Statuses), func(s Status) bool { return !s.Answered() })
	if !slices.Equal(answers, []Status{Sat, Unsat}) {
		t.Error(answers)
	}
}

func TestRejectNamesFileAndLine(t *testing.T) {
	_, err := dimacs.Read(strings.NewReader("p cnf 1 1\none 0\n"), dimacs.Options{})
	var why *dimacs.Error
	if !errors.As(err, &why) {
		t.Fatal(err)
	}
	r := Result{File: "a.cnf"}
	if r.Reject(why); r.Status != Rejected || !strings.HasPrefix(r.Error, "a.cnf: line 2: ") {
		t.Errorf("%+v", r)
	}
}
