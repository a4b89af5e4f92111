package solvers

import (
	"os"
	"time"

	"satfolio/internal/disk"
)

// fastestProof is the bytes per nanosecond that a run may be expected to write, at most.
const fastestProof = 2

// watchProof returns how long the run can be left alone without its proof passing a limit.
// If it has passed one, the run is ended and the proof removed.
func (p *Process) watchProof() (safe time.Duration, err error) {
	if !p.writesProof() {
		return calmPollEvery, nil
	}
	room, err := disk.ProofRoom(p.options.Proof, p.options.MaxProof)
	if err != nil {
		p.dropProof()
	}
	return min(max(time.Duration(room/fastestProof), 2*time.Millisecond), calmPollEvery), err
}

// checkWriting does the same if the disk has refused a part of the proof.
func (p *Process) checkWriting(writing disk.Writing) (err error) {
	if p.writesProof() {
		if err = writing.Check(p.options.Proof); err != nil {
			p.dropProof()
		}
	}
	return err
}

func (p *Process) writesProof() bool { return p.options.Proof != "" && !p.solver.recipe.checker }

func (p *Process) dropProof() {
	p.Close()
	_ = os.Remove(p.options.Proof)
}
