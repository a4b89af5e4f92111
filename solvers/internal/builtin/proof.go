package builtin

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"
)

// prove runs gophersat, and writes a DRAT proof in text to the named file.
// Every step follows by unit propagation, which also finds again what
// readProblem settled, so only the numbering has to be undone.
func (p *problem) prove(seed uint64, out io.Writer, path string) (int, error) {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o666)
	if err != nil {
		return 1, err
	}
	proof := bufio.NewWriter(file) // it keeps its first error for Flush
	result, values := unsatisfiable, []bool(nil)
	if !p.refuted {
		result, values = searchWithProof(p, seed, proof)
	}
	if result == unsatisfiable {
		_, _ = proof.WriteString("0\n")
	}
	if err := errors.Join(proof.Flush(), file.Close()); err != nil && result == unsatisfiable {
		return 1, fmt.Errorf("writing the proof: %w", err)
	}
	return p.answer(out, result, values)
}

func searchWithProof(p *problem, seed uint64, proof *bufio.Writer) (verdict, []bool) {
	// Long clauses stay whole: the variables that chain them are not the formula's.
	clauses, image, variables := permuted(p, seed, math.MaxInt)
	source := make([]int, variables+1)
	for v, number := range image {
		source[max(number, -number)] = sign(number) * (int(p.original[v]) + 1)
	}
	lemmas, written := make(chan string, 256), make(chan struct{})
	go func() {
		defer close(written)
		for lemma := range lemmas {
			if lemma == "0" {
				continue // prove ends the proof
			}
			line := proof.AvailableBuffer()
			for word := range strings.FieldsSeq(lemma) {
				if number, _ := strconv.Atoi(word); number != 0 {
					line = append(strconv.AppendInt(line, int64(sign(number)*source[max(number, -number)]), 10), ' ')
				}
			}
			_, _ = proof.Write(append(line, "0\n"...))
		}
	}()
	result, values := solvePermuted(clauses, image, variables, lemmas)
	close(lemmas)
	<-written
	return result, values
}

func sign(number int) int { return min(1, max(-1, number)) }
