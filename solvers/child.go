package solvers

import (
	"os"
	"runtime/debug"
	"strconv"
	"strings"

	"satfolio/solvers/internal/builtin"
	"satfolio/solvers/internal/proc"
)

// proofFlag begins the last argument of a built-in solver or step that writes a proof.
const proofFlag = "--proof="

var builtinProofArgs = []string{proofFlag + "{proof}"}

// exitRefuted ends a built-in step that knows the formula to be unsatisfiable, but has no proof of it.
const exitRefuted = 20

// Taking over in init lets every binary that imports the package, tests
// included, serve as its own children.
func init() { proc.ServeChild(runBuiltin) }

func runBuiltin(name string, args []string) (code int, err error) {
	if name == checkerName {
		return checkerMain(args)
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
	if step := builtinSteps[name]; step != nil {
		result, err := step.Run(os.Stdin, os.Stdout, proof)
		if err != nil {
			return 1, err
		} else if result.Refuted {
			return exitRefuted, nil
		}
		return 0, nil
	}
	return builtin.Run(name, seed, os.Stdin, os.Stdout, proof)
}
