// Package results defines a job's result, as users find it in a JSON file.
//
// May import: learner, internal/formula/...
package results

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"

	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/claim"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/formula/proofs"
	"satfolio/internal/formula/unsatcore"
	"satfolio/learner"
)

// Status is how a job ended.
type Status string

// The statuses are part of the result format.
const (
	Sat       Status = "sat"
	Unsat     Status = "unsat"
	Timeout   Status = "timeout"
	Memout    Status = "memout"
	Rejected  Status = "rejected"
	Cancelled Status = "cancelled"
	Error     Status = "error"
)

// Statuses lists them in the order in which they are shown.
var Statuses = []Status{Sat, Unsat, Timeout, Memout, Rejected, Cancelled, Error}

// Answered is true for sat and unsat.
func (s Status) Answered() bool { return s == Sat || s == Unsat }

// The ways in which an answer is verified.
const (
	ByModel  = "model"
	BySecond = "second"
	ByProof  = "proof"
)

// The formats of a kept proof. Each is also the suffix of its file.
const (
	DRAT = "drat"
	DSR  = "dsr"
)

// BuiltinChecker stands in ConfirmedBy for a proof that satfolio has checked itself.
const BuiltinChecker = "satfolio check"

// Result is the content of a job's JSON file. Its fields are a promise to
// users' scripts: add, but never rename or remove.
type Result struct {
	File         string           `json:"file"`
	SHA256       string           `json:"sha256"`
	Status       Status           `json:"status"`
	Solver       string           `json:"solver"`
	Verified     bool             `json:"verified"`
	Verification string           `json:"verification,omitempty"`
	ConfirmedBy  string           `json:"confirmed_by,omitempty"`
	Proof        string           `json:"proof,omitempty"`
	ProofFormat  string           `json:"proof_format,omitempty"`
	Core         string           `json:"core,omitempty"`
	Worker       string           `json:"worker,omitempty"`
	Cached       bool             `json:"cached"`
	CPUSeconds   float64          `json:"cpu_seconds"`
	CheckSeconds float64          `json:"check_seconds,omitempty"`
	WallSeconds  float64          `json:"wall_seconds"`
	Variables    int              `json:"variables"`
	Clauses      int              `json:"clauses"`
	Slices       learner.Schedule `json:"slices"`
	Warnings     []string         `json:"warnings"`
	Error        string           `json:"error"`
	// Job is the id of a job that was submitted over HTTP, whose File is only a label.
	Job string `json:"job,omitempty"`

	Model cnf.Model[cnf.Dense] `json:"-"`
	// Numbering leads model, proof and core back to the user's numbers.
	Numbering cnf.Numbering `json:"-"`
	// ProofFile and CoreFile are where those lie until the result is published.
	ProofFile cnf.File[cnf.Dense] `json:"-"`
	CoreFile  cnf.File[cnf.Dense] `json:"-"`
}

// SetUserFiles takes files that need no renumbering, so the result's Numbering becomes one that changes nothing.
func (r *Result) SetUserFiles(proof, core cnf.File[cnf.User]) {
	r.ProofFile, r.CoreFile = cnf.File[cnf.Dense](proof), cnf.File[cnf.Dense](core)
	r.Numbering = cnf.Numbering{Variables: r.Numbering.Variables}
}

// RemoveFiles clears away ProofFile and CoreFile, once they are delivered or given up.
func (r *Result) RemoveFiles() {
	for _, path := range []cnf.File[cnf.Dense]{r.ProofFile, r.CoreFile} {
		if path != "" {
			_ = os.Remove(string(path))
		}
	}
}

// ProofSuffix ends the name of the proof. Results of earlier releases name no format.
func (r *Result) ProofSuffix() string { return "." + cmp.Or(r.ProofFormat, DRAT) }

// ForgetFiles makes ProofFile and CoreFile no part of the result.
func (r *Result) ForgetFiles() { r.ProofFile, r.ProofFormat, r.CoreFile = "", "", "" }

// Verify records how the answer was checked.
func (r *Result) Verify(how, by string) {
	r.Verified, r.Verification, r.ConfirmedBy = true, how, by
}

// Withhold makes the result no answer, since a member's UNSAT lacks the proof that is required.
// Its status is that of any job which more time or other solvers might answer.
func (r *Result) Withhold(member string) {
	if r.Error != "" {
		r.Warnings = append(r.Warnings, r.Error)
	}
	r.Status, r.Error = Timeout, fmt.Sprintf("unproved: %s says unsat, but a proof is required and none was accepted", member)
	r.ClearAnswer()
	r.ForgetFiles()
}

// ClearAnswer removes the fields that only an answer has.
func (r *Result) ClearAnswer() {
	r.Solver, r.Verified, r.Verification, r.ConfirmedBy = "", false, "", ""
	r.Proof, r.ProofFormat, r.Core = "", "", ""
}

// IsUnproved is true for an UNSAT whose proof no checker has accepted.
func (r *Result) IsUnproved() bool { return r.Status == Unsat && r.Verification != ByProof }

// Describe records what reading the formula has shown.
func (r *Result) Describe(formula *cnf.Formula) {
	r.SHA256, r.Warnings, r.Variables, r.Clauses = formula.SHA256, slices.Clone(formula.Warnings), formula.Variables, formula.Clauses
	r.Numbering = formula.Numbering
}

// WriteSolution writes the s and v lines of an answer.
func (r *Result) WriteSolution(w io.Writer) error {
	return answer.Write(w, r.Status == Sat, r.Model, r.Numbering)
}

// WriteProof copies ProofFile in the user's numbering. It stays binary, if it is, unless asText is set.
func (r *Result) WriteProof(w io.Writer, asText bool) error {
	if claim.Doubt(string(r.ProofFile)) == nil {
		return proofs.CopyFile(w, r.ProofFile, r.Numbering, asText)
	}
	// Only DRAT and DSR can be renumbered, and the result warns of any other.
	proof, err := os.Open(string(r.ProofFile))
	if err != nil {
		return err
	}
	defer proof.Close()
	_, err = io.Copy(w, proof)
	return err
}

// WriteCore copies CoreFile in the user's numbering.
func (r *Result) WriteCore(w io.Writer) error {
	return unsatcore.Copy(w, r.CoreFile, r.Numbering)
}

// Reject records why the file is no formula.
func (r *Result) Reject(why *dimacs.Error) {
	r.Status, r.SHA256, r.Error = Rejected, why.SHA256, fmt.Sprintf("%s: %v", r.File, why)
}

// Marshal returns the content of a result's JSON file.
func Marshal(r Result) []byte {
	if r.Slices == nil {
		r.Slices = learner.Schedule{}
	}
	if r.Warnings == nil {
		r.Warnings = []string{}
	}
	text, err := json.Marshal(r)
	if err != nil {
		panic(err) // a Result holds only strings and finite numbers
	}
	return append(text, '\n')
}
