package cnf

import "slices"

// mostUnusedListed bounds the variables that a solution lists though no clause has them.
const mostUnusedListed = 1_000_000

// Map leads from a clean copy's variables back to those of the text that it was made from.
// The zero Map changes no number.
type Map[Clean, Original Literal] struct {
	// Variables is how many that text declares or uses.
	Variables int
	// used holds, in order, the original of each variable. It is nil if the two agree.
	used []Original
}

// Numbering leads from a job's clean copy back to the user's file.
type Numbering = Map[Dense, User]

// Same is for what stays in the clean copy's numbers.
type Same = Map[Dense, Dense]

// AfterStep takes the map from reading what a step has written, as if that were a user's
// file, for what it is: the step has read dense numbers, and has kept them.
func AfterStep(read Numbering) Map[Rewritten, Dense] {
	m := Map[Rewritten, Dense]{Variables: read.Variables}
	if read.IsSparse() {
		m.used = Map[User, Dense]{}.AppendOriginals([]Dense{}, read.used)
	}
	return m
}

// IsSparse reports whether the clean copy has other numbers than the original.
func (m Map[C, O]) IsSparse() bool { return m.used != nil }

// Original puts a variable that a proof brings in after all of the original's.
func (m Map[C, O]) Original(literal C) O {
	variable, sign := int(max(literal, -literal)), O(literal>>31|1)
	switch {
	case !m.IsSparse():
		return O(literal)
	case variable > len(m.used):
		return sign * O(m.Variables+variable-len(m.used))
	}
	return sign * m.used[variable-1]
}

// AppendOriginals appends the Original of each literal.
func (m Map[C, O]) AppendOriginals(originals []O, literals []C) []O {
	for _, literal := range literals {
		originals = append(originals, m.Original(literal))
	}
	return originals
}

// clean undoes a sparse map's Original, for a literal whose variable is used.
func (m Map[C, O]) clean(literal O) C {
	place, _ := slices.BinarySearch(m.used, max(literal, -literal))
	return C(place+1) * C(literal>>31|1)
}

// CleanModel leaves out the variables that no clause has.
func (m Map[C, O]) CleanModel(original Model[O]) (clean Model[C]) {
	if !m.IsSparse() {
		return Model[C](original)
	}
	for i, variable := range m.used {
		if original.Satisfies(variable) {
			clean.Set(i + 1)
		}
	}
	return clean
}

// OriginalModel leaves out the variables above the highest.
func (m Map[C, O]) OriginalModel(clean Model[C], highest int) (original Model[O]) {
	for variable := C(1); int(variable) < 8*len(clean); variable++ {
		if v := int(m.Original(variable)); clean.Satisfies(variable) && v <= highest {
			original.Set(v)
		}
	}
	return original
}

// OriginalFile returns the file itself, if no number in it has to change.
func (m Map[C, O]) OriginalFile(clean File[C]) (_ File[O], fits bool) {
	return File[O](clean), !m.IsSparse()
}

// Literals visits a model in the original's numbers. Unused variables are false.
func (m Map[C, O]) Literals(model Model[C], visit func(literal O)) {
	count, listsAll := m.Variables, true
	if m.IsSparse() {
		count, listsAll = len(m.used), m.Variables-len(m.used) <= mostUnusedListed
	}
	next := O(1)
	unusedBelow := func(end O) {
		for ; listsAll && next < end; next++ {
			visit(-next)
		}
		next = end + 1
	}
	for variable := C(1); int(variable) <= count; variable++ {
		literal := m.Original(variable)
		if unusedBelow(literal); !model.Satisfies(variable) {
			literal = -literal
		}
		visit(literal)
	}
	unusedBelow(O(m.Variables + 1))
}
