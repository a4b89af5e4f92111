package unsatcore

import (
	"bytes"
	"errors"
	"path/filepath"
	"testing"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/testkit"
)

func TestACoreHasTheUsersClausesAndNumbers(t *testing.T) {
	formula := testkit.Formula(t, []byte("p cnf 20000 3\n5 -64 5 0\n64 0\n-5 19999 0\n"))
	const want = "p cnf 20000 2\n5 -64 5 0\n-5 19999 0\n"
	write := func(back cnf.Numbering) *bytes.Buffer {
		var out bytes.Buffer
		clean, err := formula.Open()
		if err == nil {
			err = errors.Join(Write(&out, clean, []int{0, 2}, back), clean.Close())
		}
		if err != nil {
			t.Fatal(err)
		}
		return &out
	}
	dense := testkit.Write(t, filepath.Join(t.TempDir(), "core"), write(cnf.Numbering{}).Bytes())
	var copied bytes.Buffer
	if err := Copy(&copied, cnf.File[cnf.Dense](dense), formula.Numbering); err != nil || copied.String() != want || write(formula.Numbering).String() != want {
		t.Errorf("copied %q (%v) and wrote %q, want %q", &copied, err, write(formula.Numbering), want)
	}
}
