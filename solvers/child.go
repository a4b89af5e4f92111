package solvers

import (
	"errors"
	"os"
	"runtime/debug"
	"strconv"
	"strings"

	"satfolio/internal/formula/cnf"
	"satfolio/solvers/internal/builtin"
	"satfolio/solvers/internal/proc"
)

// proofFlag begins the last argument of a built-in solver or step that writes a proof.
const proofFlag = "--proof="

// exitRefuted ends a built-in step that knows the formula to be unsatisfiable, but has no proof of it.
const exitRefuted = 20

// Taking over in init lets every binary that imports the package, tests
// included, serve as its own children.
func init() { proc.ServeChild(runBuiltin) }

func runBuiltin(name string, args []string) (code int, err error) {
	if name == checkerName {
		return runChecker(args)
	}
	debug.SetGCPercent(200)
	var seed uint64
	var proof string
	for _, arg := range args {
		if path, found := strings.CutPrefix(arg, proofFlag); found {
			proof = path
		} else {
			seed, _ = strconv.ParseUint(arg, 10, 64)
		}
	}
	for _, r := range stepPresets {
		if r.name == name {
			switch refuted, err := runStep(r, proof); {
			case err != nil:
				return 1, err
			case refuted:
				return exitRefuted, nil
			}
			return 0, nil
		}
	}
	if proof != "" {
		return builtin.Prove(seed, os.Stdin, os.Stdout, proof)
	}
	return builtin.Run(name, seed, os.Stdin, os.Stdout)
}

// runStep leaves no file for a change that it cannot prove.
func runStep(step recipe, proof string) (refuted bool, err error) {
	clauses, err := cnf.ReadClauses(os.Stdin)
	if err != nil {
		return false, err
	}
	before, lemmas := *clauses, &cnf.Clauses{Variables: clauses.Variables}
	var changed, proved bool
	if proof == "" {
		changed = step.rewrite(clauses)
	} else {
		changed, proved, refuted = step.prove(clauses, lemmas)
	}
	if !changed {
		return refuted, nil
	} else if proved {
		file, err := os.Create(proof)
		if err != nil {
			return false, err
		}
		if err := errors.Join(cnf.WriteStepProof(file, &before, lemmas, clauses), file.Close()); err != nil {
			return false, err
		}
	}
	return refuted, clauses.Write(os.Stdout)
}
