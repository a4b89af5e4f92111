// Package solvers knows the SAT solvers that satfolio can drive, and runs one
// as a process that is given CPU time in slices. It works on Linux only.
//
// Built-in solvers and the helper that cleans up after a crash are child
// processes of the running binary: importing this package is enough for that.
//
// What is known of a program is its recipe, what it is run as is its role, and a run is a Process.
// To add a solver, give it a row in presets.go; a step gets one in steps.go.
//
// May import: internal/disk, internal/formula/..., internal/sandbox, internal/steps/...,
// solvers/internal/...
package solvers

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
)

// MaxSeed is the highest seed that every known solver accepts. The lowest is 1.
const MaxSeed = 2_000_000_000

// Custom describes a solver of the user's own that speaks the competition format.
type Custom struct {
	Name string
	// Command is run without a shell. {cnf} stands for the formula, which is
	// also on standard input, {seed} for a seed and {proof} for a DRAT file.
	Command []string
	// Incomplete marks a solver that cannot show unsatisfiability.
	Incomplete bool
	// Options are tried one at a time at the end of the command, as variants of the solver.
	Options []string
}

// Solver is a program that satfolio knows how to run.
type Solver struct {
	Name string
	// Path is the program, empty for a built-in solver.
	Path string
	// Version changes whenever the command, or a file that it names, does.
	Version string
	// Seeded is true if a restart with a new seed changes the search.
	Seeded     bool
	Incomplete bool
	// Repute is as in learner.Solver.
	Repute float64
	// Step and Base are the two parts of a member such as symmetry+cadical. A mode
	// such as cadical-sat has only a Base, and other solvers have neither.
	Step, Base *Solver

	recipe recipe
	// mayFork is false only for the known single-process programs, which
	// spares them the search for children.
	mayFork bool
	files   map[string]os.FileInfo // those behind Version
	program func() string
}

// Availability is a known solver and whether it can be used.
type Availability struct {
	Name string
	// Solver is nil if the program was not found; Advice then says what to do.
	Solver *Solver
	Advice string
	// OnRequest solvers are used only when they are named.
	OnRequest bool
}

// Survey looks for the built-in solvers, the presets and the user's own. One
// of the user's own replaces a preset of the same name.
func Survey(own []Custom) []Availability { return survey(withOwn(presets, own, asSolver)) }

func survey(recipes []recipe) (all []Availability) {
	for _, r := range recipes {
		all = append(all, r.locate())
	}
	return all
}

// Find returns the named solvers or, without names, all that are used by
// default. A missing solver is an error if it was named or is the user's own.
func Find(names []string, own []Custom) ([]*Solver, error) {
	return findAmong(withOwn(presets, own, asSolver), names, "solver")
}

func findAmong(known []recipe, names []string, kind string) ([]*Solver, error) {
	var found, variants []*Solver
	for i, name := range names {
		if slices.Contains(names[:i], name) || slices.ContainsFunc(known, func(r recipe) bool { return r.name == name }) {
			continue
		}
		at := slices.IndexFunc(known, func(r recipe) bool { return r.hasVariant(name) })
		if at < 0 {
			return nil, fmt.Errorf("no %s is called %q; `satfolio solvers` lists them", kind, name)
		}
		variant, err := known[at].findVariant(name)
		if err != nil {
			return nil, err
		}
		variants = append(variants, variant)
	}
	for _, r := range known {
		named := slices.Contains(names, r.name)
		if !named && (len(names) > 0 || r.onRequest) {
			continue
		}
		switch a := r.locate(); {
		case a.Solver != nil:
			found = append(found, a.Solver)
		case named || r.custom:
			return nil, fmt.Errorf("%s %s was not found: %s", kind, r.name, a.Advice)
		}
	}
	return append(found, variants...), nil
}

func withOwn(presets []recipe, own []Custom, as role) []recipe {
	all := slices.Clone(presets)
	for _, c := range own {
		all = slices.DeleteFunc(all, func(r recipe) bool { return r.name == c.Name })
		all = append(all, recipe{name: c.Name, program: c.Command[0], args: c.Command[1:], role: as, incomplete: c.Incomplete, options: c.Options, custom: true})
	}
	return all
}

func (r recipe) locate() Availability {
	a := Availability{Name: r.name, Advice: r.install, OnRequest: r.onRequest}
	s := &Solver{
		Name: r.name, Incomplete: r.incomplete, Repute: r.repute, recipe: r,
		Seeded: r.seedArgs != nil || r.mentions("{seed}"),
		files:  map[string]os.FileInfo{},
	}
	s.program = sync.OnceValue(s.findProgram)
	version := sha256.New()
	_, _ = fmt.Fprintf(version, "%q %q %q", r.args, r.seedArgs, r.revision)
	if r.program == "" && r.revision != "1" { // the store knows the versions that first revisions share
		_, _ = io.WriteString(version, r.name)
	}
	if r.program != "" {
		path, err := exec.LookPath(r.program)
		if err == nil {
			s.Path, err = filepath.Abs(path)
		}
		if err != nil {
			if r.custom {
				a.Advice = fmt.Sprintf("check its command in the settings file (%v)", err)
			}
			return a
		}
		s.mayFork = !s.fingerprint(version, s.Path) || r.custom
		if r.custom {
			for _, arg := range r.args {
				s.fingerprint(version, arg) // the script that an interpreter runs
			}
		}
	}
	s.Version = hex.EncodeToString(version.Sum(nil)[:6])
	if at := slices.IndexFunc(presets, func(base recipe) bool { return base.name == r.modeOf }); at >= 0 {
		s.Base = presets[at].locate().Solver
	}
	a.Solver, a.Advice = s, ""
	return a
}

// Proves reports whether the solver can write a DRAT proof.
func (s *Solver) Proves() bool { return s.ProvesWith(false) }

// ProvesWith is Proves for a run with that value of RunOptions.DSR.
func (s *Solver) ProvesWith(dsr bool) bool {
	if s.Step != nil {
		return s.Step.ProvesWith(dsr) && s.Base.ProvesWith(dsr)
	}
	return (s.recipe.proofArgs != nil || s.recipe.mentions("{proof}")) && (dsr || !s.recipe.needsDSR)
}
