package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"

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
The word "solve" may be left out; --timeout then has no default.
With --server a running daemon solves it, and the model is checked here.`,
		Example: `  satfolio solve problem.cnf.xz
  encode | satfolio solve -q -t 30
  satfolio solve problem.cnf --check-unsat proof --core needed.cnf
  satfolio solve problem.cnf problem.drat --no-binary
  satfolio solve problem.cnf problem.dsr --proof-format dsr --require-proof
  satfolio solve problem.cnf --server /var/lib/satfolio --json`,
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

	proofFile, coreFile              string
	seconds                          float64
	verbosity                        int
	quiet, noModel, textProof, force bool
	asJSON                           bool
}

const solveGroups = configs.Stored | configs.Learning | configs.Solving

func addSolveSettings(flags *pflag.FlagSet) { configs.AddFlags(flags, solveGroups) }

func (c *solveCall) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&c.proofFile, "proof-file", "", "implies --proof, and keeps it in this `FILE` rather than ./NAME.drat or .dsr")
	flags.StringVar(&c.coreFile, "core", "", "implies --unsat-core, and keeps it in this `FILE` rather than ./NAME.core")
	flags.BoolVarP(&c.quiet, "quiet", "q", false, "log nothing")
	flags.CountVarP(&c.verbosity, "verbose", "v", "log at level debug; alone, -v shows the version")
	flags.BoolVarP(&c.noModel, "no-witness", "n", false, "print no v lines")
	flags.Float64VarP(&c.seconds, "time", "t", 0, "give up after `N` seconds of wall-clock time")
	flags.BoolVar(&c.textProof, "no-binary", false, "write the proof as text")
	flags.BoolVarP(&c.force, "force", "f", false, "let PROOF overwrite a file that is named like a formula")
	flags.BoolVar(&c.asJSON, "json", false, "print the result as JSON, in place of s and v lines")
	addServerFlags(flags)
	configs.AddNamedFlags(flags, "priority")
	flags.Lookup("priority").Usage = "with --server, the job's weight against others"
}

func (c *solveCall) run(command *cobra.Command, args []string) error {
	settings, err := configs.Load(command.Flags())
	if err != nil {
		return err
	}
	if c.verbosity > 0 && !command.Flags().Changed("log-level") {
		settings.LogLevel = "debug"
	}
	ctx, release, err := c.limit(command.Context(), settings)
	if err != nil {
		return err
	}
	defer release()
	if settings.Server != "" {
		warnOfUnusedFlags(command, settings)
		ctx, release = untilHangUp(ctx)
		defer release()
	}
	request := daemon.Request{
		Name: "stdin", Input: command.InOrStdin(), Answer: command.OutOrStdout(), Log: command.ErrOrStderr(), Alerts: command.ErrOrStderr(),
		TextProof: c.textProof, NoModel: c.noModel, JSON: c.asJSON,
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
	if err := c.nameFiles(args, settings, &request); err != nil {
		return err
	}
	*c.exitCode, err = daemon.Solve(ctx, settings, request)
	return err
}

// nameFiles says where the proof and the core go, if they are wanted.
func (c *solveCall) nameFiles(args []string, settings *configs.Settings, request *daemon.Request) error {
	named, err := c.namedProof(args)
	if err != nil {
		return err
	}
	if settings.Proof = settings.Proof || named != ""; settings.Proof {
		request.ProofFile = cmp.Or(named, filepath.Base(request.Name)+"."+settings.ProofFormat)
	}
	if settings.UnsatCore = settings.UnsatCore || c.coreFile != ""; settings.UnsatCore {
		request.CoreFile = cmp.Or(dashAsStdout(c.coreFile), filepath.Base(request.Name)+".core")
	}
	if _, err := strconv.Atoi(c.coreFile); err == nil {
		return fmt.Errorf("--core names a file for the unsatisfiable core; write --cores %s for the number of cores, or ./%[1]s for that file", c.coreFile)
	} else if settings.Proof && settings.UnsatCore && isOneFile(request.ProofFile, request.CoreFile) {
		return fmt.Errorf("the proof and the core would both go to %s; name two files", request.CoreFile)
	}
	return cmp.Or(spareStored(request.ProofFile, settings), spareStored(request.CoreFile, settings))
}

func dashAsStdout(path string) string {
	if path == "-" {
		return "/dev/stdout"
	}
	return path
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
	}
	// `satfolio *.cnf` must not cost the second formula.
	if info, err := os.Stat(args[1]); err == nil && info.Size() > 0 && inbox.IsFormula(filepath.Base(args[1])) && !c.force {
		return "", fmt.Errorf("the proof would overwrite %s, which is named like an input; satfolio takes one formula, then the file for its proof", args[1])
	}
	return dashAsStdout(args[1]), nil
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
