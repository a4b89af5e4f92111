package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/internal/formula/answer"
	"satfolio/internal/formula/claim"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/formula/dimacs"
	"satfolio/internal/formula/packing"
	"satfolio/internal/formula/unsatcore"
	"satfolio/internal/scheduler"
	"satfolio/internal/view/eventlog"
)

const exitRefused, exitUndecided = 1, 2

func checkCommand(exitCode *int) *cobra.Command {
	call := new(checkCall)
	// No mistake in the call may end with 1, which says that the proof is wrong.
	undecided := func(command *cobra.Command, err error) error {
		*exitCode = exitUndecided
		command.PrintErrln("satfolio:", eventlog.Printable(err.Error()))
		return nil
	}
	command := &cobra.Command{
		Use:   "check FORMULA PROOF|SOLUTION",
		Short: "Check any solver's proof or solution",
		Long: `Check a DRAT or DSR proof that a formula is unsatisfiable, or a solution of it, from any solver.
The content says which it is, and every model in it is checked. Either file may be
compressed, and one may be - for standard input.
It prints what it has verified and "s VERIFIED", and exits with 0; or "s NOT VERIFIED" and the cause, and exits with 1.
If a file cannot be read or holds nothing to check, or a limit is reached, it prints "s UNKNOWN" and exits with 2.`,
		Example: `  satfolio check problem.cnf problem.drat --core needed.cnf
  kissat problem.cnf | satfolio check problem.cnf -`,
		RunE: func(command *cobra.Command, args []string) error {
			if err := arguments(2, 2)(command, args); err != nil {
				return undecided(command, err)
			}
			switch err := call.run(command, args[0], args[1]); {
			case errors.As(err, new(*answer.Refusal)):
				*exitCode = exitRefused
				fmt.Fprintf(command.OutOrStdout(), "s NOT VERIFIED\nc %s\n", eventlog.Printable(err.Error()))
			case err != nil:
				fmt.Fprintln(command.OutOrStdout(), "s UNKNOWN")
				return undecided(command, err)
			default:
				fmt.Fprintln(command.OutOrStdout(), "s VERIFIED")
			}
			return nil
		},
	}
	command.SetFlagErrorFunc(func(command *cobra.Command, err error) error {
		return undecided(command, fmt.Errorf("%w; see `satfolio check --help`", err))
	})
	flags := command.Flags()
	flags.StringVar(&call.coreFile, "core", "", "write the clauses that the proof uses to this `FILE`")
	configs.AddNamedFlags(flags, "deadline", "memory", "relaxed", "max-unpacked", "max-variables", "max-clauses")
	flags.Lookup("deadline").Usage = "wall-clock time for the check; 0s is none"
	flags.Lookup("memory").Usage = "memory for the check; 0 is 80% of what there is"
	return command
}

// checkCall is a command line that asks for a proof or a solution to be checked.
type checkCall struct {
	coreFile string
	watch    checkWatch
	// notes are the c lines that go before the verdict.
	notes []string
}

func (c *checkCall) run(command *cobra.Command, formulaPath, evidencePath string) error {
	settings, err := configs.LoadFlags(command.Flags())
	if err != nil {
		return err
	}
	everything := func(string) bool { return true }
	if err := cmp.Or(spare(c.coreFile, formulaPath, everything), spare(c.coreFile, evidencePath, everything)); err != nil {
		return err
	} else if formulaPath == "-" && evidencePath == "-" {
		return errors.New("only one of the two files can be standard input")
	}
	packer, err := packing.PackerFor(c.coreFile)
	if err != nil {
		return err
	}
	var writeCore func(io.Writer) error
	finished, err := c.watch.run(command.Context(), settings, command.ErrOrStderr(), func() error {
		evidence, err := openOrStdin(evidencePath) // first, as the formula may take long to read
		if err != nil {
			return err
		}
		formula, err := c.readFormula(formulaPath, settings)
		if err != nil {
			return err
		}
		if writeCore, err = c.check(formula, evidence); err != nil {
			return fmt.Errorf("%s: %w", evidencePath, err)
		}
		return nil
	})
	if !finished {
		return err
	}
	for _, note := range c.notes {
		fmt.Fprintln(command.OutOrStdout(), "c", eventlog.Printable(note))
	}
	if err != nil || writeCore == nil {
		return err
	}
	return c.keepCore(command.OutOrStdout(), func(w io.Writer) error { return packer.Write(w, writeCore) })
}

func openOrStdin(path string) (io.Reader, error) {
	if path == "-" {
		return os.Stdin, nil
	}
	return openInput(path)
}

func (c *checkCall) readFormula(path string, settings *configs.Settings) (*cnf.Formula, error) {
	file, err := openOrStdin(path)
	if err != nil {
		return nil, err
	}
	options := scheduler.ReadOptions(settings)
	options.Reserve = func(bytes int64) error { c.watch.formulaBytes.Add(bytes); return nil }
	formula, err := dimacs.Read(file, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for _, warning := range formula.Warnings {
		c.notes = append(c.notes, fmt.Sprintf("%s: %s", path, warning))
	}
	return formula, nil
}

// check returns what writes the core, if one is wanted and there is one.
func (c *checkCall) check(formula *cnf.Formula, file io.Reader) (writeCore func(io.Writer) error, err error) {
	found, err := claim.Check(formula, file, &c.watch.steps)
	if err != nil {
		return nil, err
	}
	if c.notes = append(c.notes, "verified "+found.What); c.coreFile == "" {
		return nil, nil
	} else if found.Core == nil {
		c.notes = append(c.notes, "no core is written: this is a solution, not a proof")
		return nil, nil
	}
	c.notes = append(c.notes, fmt.Sprintf("the core has %d of the %d clauses", len(found.Core), formula.Clauses))
	clean, err := formula.Open()
	return func(w io.Writer) error { return unsatcore.Write(w, clean, found.Core, formula.Numbering) }, err
}

func (c *checkCall) keepCore(stdout io.Writer, write func(io.Writer) error) error {
	if dashAsStdout(c.coreFile) == "/dev/stdout" {
		return write(stdout)
	}
	file, err := os.Create(c.coreFile)
	if err == nil {
		err = errors.Join(write(file), file.Close())
	}
	if err != nil {
		return fmt.Errorf("the proof holds, but its core was not written: %w", err)
	}
	return nil
}
