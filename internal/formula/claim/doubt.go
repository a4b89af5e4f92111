package claim

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"os"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/drat"
)

// Doubt says why a file is no DRAT proof, or is nil if it may be one. It reads
// only the beginning, and only of a regular file, so it does not take long.
func Doubt(path string) error {
	if about, err := os.Stat(path); err != nil || !about.Mode().IsRegular() {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	unpacked, err := cnf.Unpack(file)
	if err != nil {
		return err
	}
	head, err := io.ReadAll(io.LimitReader(unpacked, drat.HeadSize))
	if format := drat.OtherFormat(head); format != "" {
		return errors.New("it looks like " + format)
	}
	failure := cnf.NewProofReader(bytes.NewReader(head)).Each(func(step *cnf.ProofStep) bool { return !step.IsLast() })
	if bad, is := errors.AsType[*cnf.ProofError](failure); is && bad.CutOff && len(head) == drat.HeadSize {
		return nil // cut off here, and not in the file
	}
	return cmp.Or(err, failure)
}
