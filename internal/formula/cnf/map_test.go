package cnf

import (
	"slices"
	"testing"
)

func TestALiteralFindsItsWayBackThroughBothMaps(t *testing.T) {
	toUser := Numbering{100, []User{7, 20, 90}}
	toDense := AfterStep(Numbering{50, []User{1, 3, 40}}) // the step has dropped 2 and added 40
	dense := toDense.AppendOriginals(nil, []Rewritten{1, -2, 3, -4})
	if got := toUser.AppendOriginals(nil, dense); !slices.Equal(dense, []Dense{1, -3, 40, -51}) || !slices.Equal(got, []User{7, -90, 137, -148}) {
		t.Errorf("got %v and then %v", dense, got)
	}
	if got := toUser.clean(-90); got != -3 {
		t.Errorf("-90 became %d", got)
	}
}

func TestAModelSurvivesTheWayThereAndBack(t *testing.T) {
	m := Numbering{100, []User{7, 20, 90}}
	var given Model[User]
	for _, variable := range []int{2, 7, 90} { // no clause has the first
		given.Set(variable)
	}
	var positive []User
	m.Literals(m.CleanModel(given), func(literal User) {
		if literal > 0 {
			positive = append(positive, literal)
		}
	})
	if !slices.Equal(positive, []User{7, 90}) {
		t.Errorf("%v are true", positive)
	}
}

func TestOnlyAFileWithTheSameNumbersIsPassedOn(t *testing.T) {
	_, sparseFits := Numbering{100, []User{7}}.OriginalFile("proof")
	if path, fits := (Numbering{Variables: 100}).OriginalFile("proof"); sparseFits || !fits || path != "proof" {
		t.Errorf("got %q, %v, and %v if sparse", path, fits, sparseFits)
	}
}
