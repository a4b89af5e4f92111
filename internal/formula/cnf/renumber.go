package cnf

import "bufio"

// EachOriginal visits the clauses in the user's numbers. The slice is reused.
func (f *Formula) EachOriginal(visit func(clause []User)) error {
	in, err := f.Reader()
	if err != nil {
		return err
	}
	var original []User
	return in.Each(func(clause []Dense) {
		original = f.Numbering.AppendOriginals(original[:0], clause)
		visit(original)
	})
}

// Renumbered returns a copy that has these rising variables as 1, 2, 3 and so on. It visits each new clause.
func (f *Formula) Renumbered(used []User, visit func(clause []Dense)) (*Formula, error) {
	sparse := Numbering{f.Variables, used}
	dense, err := f.derive(func(in *CleanReader, out *bufio.Writer) (Header, error) {
		return Header{len(used), f.Clauses}, in.Each(func(clause []Dense) {
			for i, literal := range clause {
				clause[i] = sparse.clean(f.Numbering.Original(literal))
			}
			visit(clause)
			_, _ = out.Write(AppendClause(out.AvailableBuffer(), clause))
		})
	})
	if err == nil {
		dense.Numbering = sparse
	}
	return dense, err
}
