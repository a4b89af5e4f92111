package claim

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"os"

	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/drat"
	"satfolio/internal/formula/packing"
	"satfolio/internal/formula/proofs"
)

// Doubt says why a file is no DRAT or DSR proof, or is nil if it may be one. It reads
// only the beginning, and only of a regular file, so it does not take long.
func Doubt(path string) error { return doubt(path, func(*proofs.Step[cnf.Dense]) {}) }

// ErrDSR is the doubt that only DoubtDRAT has.
var ErrDSR = errors.New("it looks like a DSR proof")

// DoubtDRAT is Doubt for a proof that must not be DSR.
func DoubtDRAT(path string) error {
	const shortest = 4 // a shorter lemma is more likely DRAT
	witnessed := false
	err := doubt(path, func(step *proofs.Step[cnf.Dense]) {
		witnessed = witnessed || !step.Deletes && len(step.Literals) >= shortest && proofs.LooksWitnessed(step.Literals)
	})
	if err == nil && witnessed {
		return ErrDSR
	}
	return err
}

func doubt(path string, watch func(*proofs.Step[cnf.Dense])) error {
	if about, err := os.Stat(path); err != nil || !about.Mode().IsRegular() {
		return err
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	unpacked, err := packing.Unpack(file)
	if err != nil {
		return err
	}
	head, err := io.ReadAll(io.LimitReader(unpacked, drat.HeadSize))
	if format := drat.OtherFormat(head); format != "" {
		return errors.New("it looks like " + format)
	}
	failure := proofs.NewReader[cnf.Dense](bytes.NewReader(head)).Each(func(step *proofs.Step[cnf.Dense]) bool { watch(step); return !step.IsLast() })
	if bad, is := errors.AsType[*proofs.Error](failure); is && bad.CutOff && len(head) == drat.HeadSize {
		return nil // cut off here, and not in the file
	}
	return cmp.Or(err, failure)
}
