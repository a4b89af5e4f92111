package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"satfolio/configs"
	"satfolio/daemon"
	"satfolio/internal/folder/inbox"
)

func solveCommand(exitCode *int) *cobra.Command {
	call := &solveCall{exitCode: exitCode}
	command := &cobra.Command{
		Use:   "solve [FILE|- [PROOF]]",
		Short: "Solve one formula, as a competition solver would",
		Long: `Solve one formula, and print s and v lines as a competition solver would.
The exit code is 10 for SAT, 20 for UNSAT, 0 for unknown and 1 for an error.
It uses and feeds the same learned state as "run", also while that is running.
The word "solve" may be left out; --timeout then has no default.`,
		Example: `  satfolio solve problem.cnf.xz
  encode | satfolio solve -q -t 30
  satfolio solve problem.cnf problem.drat --no-binary`,
		Args: arguments(0, 2),
		RunE: call.run,
	}
	addSolveSettings(command.Flags())
	call.addFlags(command.Flags())
	return command
}

// solveCall is a command line that asks for one formula to be solved.
type solveCall struct {
	exitCode *int
	// unlimited lifts the default of --timeout.
	unlimited bool

	proofFile                        string
	seconds                          float64
	quiet, noModel, textProof, force bool
}

func addSolveSettings(flags *pflag.FlagSet) {
	configs.AddFlags(flags, configs.Stored|configs.Learning|configs.Solving)
}

func (c *solveCall) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.proofFile, "proof-file", "", "implies --proof, and keeps it in this `FILE` rather than ./NAME.drat")
	flags.BoolVarP(&c.quiet, "quiet", "q", false, "log nothing")
	flags.BoolVarP(&c.noModel, "no-witness", "n", false, "print no v lines")
	flags.Float64VarP(&c.seconds, "time", "t", 0, "give up after `N` seconds of wall-clock time")
	flags.BoolVar(&c.textProof, "no-binary", false, "write the proof as text")
	flags.BoolVarP(&c.force, "force", "f", false, "let PROOF overwrite a file that is named like a formula")
}

func (c *solveCall) run(command *cobra.Command, args []string) error {
	settings, err := configs.Load(command.Flags())
	if err != nil {
		return err
	}
	ctx, release, err := c.limit(command.Context(), command.Flags(), settings)
	if err != nil {
		return err
	}
	defer release()
	request := daemon.Request{
		Name: "stdin", Input: command.InOrStdin(), Answer: command.OutOrStdout(), Log: command.ErrOrStderr(),
		TextProof: c.textProof, NoModel: c.noModel,
	}
	if c.quiet {
		request.Log = io.Discard
	}
	if len(args) > 0 && args[0] != "-" {
		input, err := openInput(args[0])
		if err != nil {
			return err
		}
		defer input.Close()
		request.Name, request.Input = args[0], input
	}
	named, err := c.namedProof(args)
	if err != nil {
		return err
	}
	if settings.Proof = settings.Proof || named != ""; settings.Proof {
		request.ProofFile = cmp.Or(named, filepath.Base(request.Name)+".drat")
		if err := spareStored(request.ProofFile, settings); err != nil {
			return err
		}
	}
	*c.exitCode, err = daemon.Solve(ctx, settings, request)
	return err
}

// namedProof returns the proof's target, if the command line has one.
func (c *solveCall) namedProof(args []string) (string, error) {
	switch {
	case len(args) < 2:
		return c.proofFile, nil
	case c.proofFile != "":
		return "", fmt.Errorf("both %s and --proof-file name the proof; give one", args[1])
	case args[1] == "":
		return "", errors.New("the proof's name is empty")
	case args[1] == "-":
		return "/dev/stdout", nil
	}
	// `satfolio *.cnf` must not cost the second formula.
	if info, err := os.Stat(args[1]); err == nil && info.Size() > 0 && inbox.IsFormula(filepath.Base(args[1])) && !c.force {
		return "", fmt.Errorf("the proof would overwrite %s, which is named like an input; satfolio takes one formula, then the file for its proof", args[1])
	}
	return args[1], nil
}

// openInput does not wait for the writer of a FIFO, so that limits and signals apply meanwhile.
func openInput(path string) (io.ReadCloser, error) {
	if info, err := os.Stat(path); err != nil || info.Mode()&fs.ModeNamedPipe == 0 {
		return os.Open(path)
	}
	reader, writer := io.Pipe()
	go func() {
		file, err := os.Open(path)
		if err == nil {
			defer file.Close()
			_, err = io.Copy(writer, file)
		}
		writer.CloseWithError(err)
	}()
	return reader, nil
}
