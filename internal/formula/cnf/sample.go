package cnf

import (
	"bufio"
	"bytes"
)

// Sample returns the clauses in about so many bytes from the middle of the clean copy,
// with their variables numbered afresh. Tools write a gate's clauses side by side, so
// one stretch keeps the groups that a random choice would tear apart.
func (f *Formula) Sample(size int64) (*Clauses, error) {
	text := make([]byte, min(size, f.size-headerWidth+1))
	if _, err := f.clean.ReadAt(text, (headerWidth-1+f.size-int64(len(text)))/2); err != nil {
		return nil, err
	}
	text = text[bytes.IndexByte(text, '\n')+1 : bytes.LastIndexByte(text, '\n')+1]
	in := CleanReader{Header: Header{Clauses: bytes.Count(text, []byte("\n"))}, in: bufio.NewReader(bytes.NewReader(text))}
	sample := &Clauses{literals: make([]Dense, 0, bytes.Count(text, []byte(" "))), ends: make([]int, 0, in.Clauses)}
	numbers := make(map[Dense]Dense, in.Clauses/2)
	return sample, in.Each(func(clause []Dense) {
		for i, literal := range clause {
			variable := literal.Variable()
			number := numbers[variable]
			if number == 0 {
				number = sample.NewVariable()
				numbers[variable] = number
			}
			clause[i] = number * (literal>>31 | 1)
		}
		sample.Add(clause...)
	})
}
