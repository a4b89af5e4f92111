package claim

import (
	"errors"
	"fmt"
	"io"

	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/drat"
	"satfolio/internal/formula/proofs"
)

var (
	errBareModel = errors.New(`it looks like a model, but has no "v" before its literals and no "SAT" line above them`)
	errGaveUp    = errors.New("it holds no answer: the solver gave up")
)

// proof is what came of reading a file's steps as DRAT or DSR.
type proof struct {
	formula  *cnf.Formula
	progress *drat.Progress

	checked bool
	steps   int
	core    drat.Core
	err     error

	// first is the first step as an assignment, and varied is set by any step that is not as long.
	first  assignment
	length int
	varied bool
}

func (p *proof) check(steps io.Reader) {
	p.checked = true
	clean, err := p.formula.Open()
	if p.err = err; err == nil {
		defer clean.Close()
		p.core, p.err = drat.Check(clean, steps, drat.Options[cnf.User]{Numbering: p.formula.Numbering, Progress: p.progress, Watch: p.watch})
	}
}

func (p *proof) watch(step *proofs.Step[cnf.User]) {
	if p.steps++; p.steps == 1 {
		p.length = len(step.Literals)
		for _, literal := range step.Literals {
			if int(max(literal, -literal)) <= p.formula.Variables {
				p.first.set(literal)
			}
		}
	}
	p.varied = p.varied || step.Deletes || p.length == 0 || len(step.Literals) != p.length
}

// looksLikeModel is true if the steps are alike, and the first gives each variable a value.
func (p *proof) looksLikeModel() bool {
	whole := p.length > 0 && !p.varied
	return whole && p.formula.EachOriginal(func(clause []cnf.User) {
		for _, literal := range clause {
			whole = whole && (p.first.has(literal) || p.first.has(-literal))
		}
	}) == nil && whole
}

// judge takes the first line that was passed over without being understood, if there is one.
func (p *proof) judge(said *statements, stray error) (Finding, error) {
	var bad *proofs.Error
	refusal, refused := errors.AsType[*answer.Refusal](p.err)
	switch {
	case p.err == nil && p.progress.IsDSR.Load():
		return Finding{"a DSR proof", p.core}, nil
	case p.err == nil && p.progress.Read.Load() > 0:
		return Finding{"a DRAT proof", p.core}, nil
	// From here on no step has helped, so the file may well be something else.
	case !said.unsatisfiable && p.looksLikeModel():
		return Finding{}, errBareModel
	case p.steps == 0 && (refused || errors.As(p.err, &bad) && bad.CutOff):
		return Finding{}, errors.New(`it holds no whole step of a proof, and no "v" line of a model`)
	case p.err != nil && !refused:
		return Finding{}, p.err
	case said.gaveUp && (p.err == nil || refusal.Unfinished):
		return Finding{}, errGaveUp
	case stray != nil && (refused || !said.unsatisfiable):
		return Finding{}, fmt.Errorf("it is no plain DRAT or DSR proof: %w", stray)
	case refused:
		return Finding{}, refusal
	}
	return Finding{"a proof, which needs no step: unit propagation alone refutes the formula", p.core}, nil
}
