package cnf

import "fmt"

// Model is an assignment, one bit per variable. Variables past its end are false.
type Model[L Literal] []byte

// Value reports whether a variable is true.
func (m Model[L]) Value(variable int) bool {
	return variable>>3 < len(m) && m[variable>>3]>>(variable&7)&1 == 1
}

// Set makes a variable true.
func (m *Model[L]) Set(variable int) {
	if missing := variable>>3 + 1 - len(*m); missing > 0 {
		*m = append(*m, make([]byte, missing)...)
	}
	(*m)[variable>>3] |= 1 << (variable & 7)
}

// Satisfies reports whether a literal is true.
func (m Model[L]) Satisfies(literal L) bool {
	return m.Value(int(max(literal, -literal))) == (literal > 0)
}

// Check returns nil if the model satisfies every clause.
func (f *Formula) Check(model Model[Dense]) error {
	clean, err := f.Reader()
	if err != nil {
		return err
	}
	index, violated := 0, 0
	err = clean.Each(func(clause []Dense) {
		index++
		for _, literal := range clause {
			if model.Satisfies(literal) {
				return
			}
		}
		if violated == 0 {
			violated = index
		}
	})
	if err == nil && violated != 0 {
		return &WrongModelError{Clause: violated}
	}
	return err
}

// WrongModelError names the first clause that a model leaves false.
type WrongModelError struct{ Clause int }

func (e *WrongModelError) Error() string {
	return fmt.Sprintf("its model does not satisfy clause %d", e.Clause)
}
