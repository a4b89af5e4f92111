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
	if p.options.Proof == "" || p.solver.recipe.checker {
		return calmPollEvery, nil
	}
	room, err := disk.ProofRoom(p.options.Proof, p.options.MaxProof)
	if err != nil {
		p.Close()
		_ = os.Remove(p.options.Proof)
	}
	return min(max(time.Duration(room/fastestProof), 2*time.Millisecond), calmPollEvery), err
}
