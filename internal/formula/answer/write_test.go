package answer

import (
	"fmt"
	"strings"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/testkit"
)

func TestSolutionsAreInTheUsersNumbering(t *testing.T) {
	var secondIsTrue cnf.Model[cnf.Dense]
	secondIsTrue.Set(2)
	solution := func(text string) string {
		var out strings.Builder
		if err := Write(&out, true, secondIsTrue, testkit.Formula(t, []byte(text)).Numbering); err != nil {
			t.Fatal(err)
		}
		return strings.ReplaceAll(out.String(), "\nv", "")
	}
	if got := solution("p cnf 120000000 1\n7 90000000 0\n"); got != "s SATISFIABLE -7 90000000 0\n" {
		t.Errorf("got %.200q", got)
	}
	want := "s SATISFIABLE"
	for variable := 1; variable <= 12_000; variable++ {
		want += fmt.Sprint(" -", variable)
	}
	if got := solution("p cnf 12000 1\n7 11000 0\n"); got != strings.Replace(want, "-11000", "11000", 1)+" 0\n" {
		t.Errorf("not every variable is listed once, in order: %.200q", got)
	}
}
