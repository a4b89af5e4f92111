package solvers

import (
	"cmp"
	"slices"
	"strings"

	"satfolio/internal/steps"
	"satfolio/internal/steps/circuit"
	"satfolio/internal/steps/gauss"
	"satfolio/internal/steps/symmetry"
)

// builtinSteps are behind the presets that name no program.
var builtinSteps = map[string]steps.Step{"symmetry": symmetry.Prepare, "gauss": gauss.Prepare, "circuit": circuit.Prepare}

var stepPresets = []recipe{
	{name: "symmetry", role: asStep, proofArgs: builtinProofArgs, needsDSR: true, revision: "2"},
	{name: "gauss", role: asStep, proofArgs: builtinProofArgs, revision: "1"},
	{name: "circuit", role: asStep, proofArgs: builtinProofArgs, revision: "1"},
	{
		name: "satsuma", role: asStep, program: "satsuma", args: []string{"lex", "--file", "{cnf}", "--out-file", "{out}"},
		install: "build github.com/markusa4/satsuma and put satsuma on PATH",
	},
	{
		name: "breakid", role: asStep, program: "breakid", args: []string{"--verb", "0", "{cnf}", "{out}"},
		install: "build github.com/meelgroup/breakid and put breakid on PATH",
	},
	{
		name: "sbva", role: asStep, program: "sbva", args: []string{"-i", "{cnf}", "-o", "{out}"}, proofArgs: []string{"-p", "{proof}"},
		install: "build github.com/hgarrereyn/SBVA and put sbva on PATH",
		// It was once given repeated literals. A false answer from then must not count against it.
		revision: "2",
	},
}

// SurveySteps is Survey for the steps that prepare a formula.
func SurveySteps(own []Custom) []Availability { return survey(withOwn(stepPresets, own, asStep)) }

// FindMembers is Find for members, which are solvers or names such as symmetry+cadical.
// Without names it returns the solvers, and each step with the most promising of them.
func FindMembers(names []string, own, ownSteps []Custom) ([]*Solver, error) {
	var stepNames, solverNames []string
	for _, name := range names {
		step, solver := splitMember(name, own)
		if solverNames = append(solverNames, solver); step != "" {
			stepNames = append(stepNames, step)
		}
	}
	all, err := Find(solverNames, own)
	if err != nil || len(names) > 0 && len(stepNames) == 0 {
		return all, err
	}
	steps, err := findAmong(withOwn(stepPresets, ownSteps, asStep), stepNames, "step")
	if err != nil {
		return nil, err
	}
	lead := slices.MaxFunc(all, func(a, b *Solver) int { return cmp.Compare(a.promise(), b.promise()) })
	isPlain := func(s *Solver) bool { return len(names) == 0 || slices.Contains(names, s.Name) }
	members := slices.DeleteFunc(slices.Clone(all), func(s *Solver) bool { return !isPlain(s) })
	for _, step := range steps {
		for _, solver := range all {
			m := newMember(step, solver)
			taken := slices.ContainsFunc(all, func(s *Solver) bool { return s.Name == m.Name })
			if !taken && (slices.Contains(names, m.Name) || len(names) == 0 && solver == lead) {
				members = append(members, m)
			}
		}
	}
	return members, nil
}

// splitMember lets a solver of the user's own have a + in its name.
func splitMember(name string, own []Custom) (step, solver string) {
	step, solver, isPair := strings.Cut(name, "+")
	if !isPair || step == "" || slices.ContainsFunc(own, func(c Custom) bool { return c.Name == name }) {
		return "", name
	}
	return step, solver
}

func (s *Solver) promise() float64 {
	if s.Incomplete {
		return s.Repute - 100
	}
	return s.Repute
}

func newMember(step, solver *Solver) *Solver {
	return &Solver{
		Name: step.Name + "+" + solver.Name, Path: solver.Path, Version: step.Version + solver.Version,
		Seeded: solver.Seeded, Incomplete: solver.Incomplete, Repute: solver.Repute, Step: step, Base: solver,
	}
}
