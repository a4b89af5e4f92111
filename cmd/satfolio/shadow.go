package main

import (
	"errors"
	"io/fs"
	"os"

	"satfolio/internal/formula/dimacs"

	"github.com/spf13/cobra"
)

// unlessFormula leaves out a command if the call is one to solve a formula of that
// name, as it was for the releases that lacked the command.
func unlessFormula(args []string, commands ...*cobra.Command) (kept []*cobra.Command) {
	for _, command := range commands {
		if info, err := os.Stat(command.Name()); err != nil || !solves(args, command.Name()) || !holdsFormula(command.Name(), info) {
			kept = append(kept, command)
		}
	}
	return kept
}

func solves(args []string, file string) bool {
	probe := new(cobra.Command)
	standIn(probe, new(int))
	return probe.ParseFlags(args) == nil && probe.Flags().NArg() <= 2 && probe.Flags().Arg(0) == file
}

// holdsFormula reads only the beginning, and nothing of a pipe.
func holdsFormula(path string, info fs.FileInfo) bool {
	if !info.Mode().IsRegular() {
		return info.Mode()&fs.ModeNamedPipe != 0
	}
	formula, err := dimacs.ReadFile(path, dimacs.Options{Relaxed: true, MaxBytes: 1 << 20})
	if err == nil {
		formula.Close()
	}
	rejection, _ := errors.AsType[*dimacs.Error](err)
	return err == nil || rejection != nil && rejection.Limit
}
