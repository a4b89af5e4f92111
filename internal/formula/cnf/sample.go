package cnf

import (
	"bufio"
	"bytes"
)

// Sample returns the clauses in about so many bytes from the middle of the clean copy,
// with their variables numbered afresh. Tools write a gate's clauses side by side, so
// one stretch keeps the groups that a random choice would tear apart.
func (f *Formula) Sample(size int64) (*Clauses, error) {
	clean, err := f.Open()
	if err != nil {
		return nil, err
	}
	defer clean.Close()
	text := make([]byte, min(size, f.size-headerWidth+1))
	if _, err := clean.ReadAt(text, (headerWidth-1+f.size-int64(len(text)))/2); err != nil {
		return nil, err
	}
	text = text[bytes.IndexByte(text, '\n')+1 : bytes.LastIndexByte(text, '\n')+1]
	in := CleanReader{Clauses: bytes.Count(text, []byte("\n")), in: bufio.NewReader(bytes.NewReader(text))}
	sample, numbers := &Clauses{}, make(map[int32]int32, in.Clauses/2)
	return sample, in.Each(func(clause []int32) {
		for i, literal := range clause {
			variable := max(literal, -literal)
			number := numbers[variable]
			if number == 0 {
				number = sample.NewVariable()
				numbers[variable] = number
			}
			clause[i] = number * (literal / variable)
		}
		sample.Add(clause...)
	})
}
