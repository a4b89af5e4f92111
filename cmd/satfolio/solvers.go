package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/internal/trust"
	"satfolio/internal/view/eventlog"
	"satfolio/solvers"
)

type solverRow struct {
	Name       string `json:"name"`
	Found      bool   `json:"found"`
	Used       bool   `json:"used"`
	Path       string `json:"path"`
	Seeded     bool   `json:"seeded"`
	Incomplete bool   `json:"incomplete"`
	Proofs     bool   `json:"proofs"`
	Install    string `json:"install,omitempty"`
	SetAside   string `json:"set_aside,omitempty"`
	// Step is that of a member such as symmetry+cadical. IsStep marks a step by itself.
	Step     string `json:"step,omitempty"`
	StepPath string `json:"step_path,omitempty"`
	IsStep   bool   `json:"is_step,omitempty"`
}

func solversCommand() *cobra.Command {
	var acquitted string
	command := &cobra.Command{
		Use:   "solvers",
		Short: "Show which solvers and steps were found, and how to install the rest",
		Example: `  satfolio solvers
  satfolio solvers --trust mine    use a solver again that gave a wrong answer`,
		Args: arguments(0, 0),
		RunE: func(command *cobra.Command, _ []string) error {
			settings, err := configs.Load(command.Flags())
			if err != nil {
				return err
			}
			distrusted, err := reviewTrust(settings, acquitted)
			if err != nil {
				return err
			}
			return present(command, solverRows(settings, distrusted), printSolvers)
		},
	}
	configs.AddNamedFlags(command.Flags(), "config", "state", "solvers")
	addJSONFlag(command)
	command.Flags().StringVar(&acquitted, "trust", "", "take back the solver or step of this `NAME`, which was set aside")
	return command
}

// reviewTrust lists what is set aside, after taking a solver, a step or a pair back if asked.
func reviewTrust(settings *configs.Settings, name string) (distrusted []state.Distrust, err error) {
	if state.Exists(settings.State) {
		db, err := state.Open(settings.State)
		if err != nil {
			return nil, err
		}
		defer db.Close()
		if distrusted, err = db.Distrusted(); err != nil || name == "" {
			return distrusted, err
		}
		words := []state.Word{{Solver: name}}
		members, _ := scheduler.FindMembers(settings, []string{name}) // it may be gone, or be a step
		for _, member := range members {
			words = append(words, trust.WordsOf(member)...)
		}
		for _, step := range solvers.SurveySteps(scheduler.Custom(settings.Steps)) {
			if step.Name == name && step.Solver != nil {
				words = append(words, trust.WordsOf(step.Solver)...)
			}
		}
		for _, d := range trust.Implied(state.Acquit(distrusted, words...)) {
			words = append(words, state.Word{Solver: d.Solver, Version: d.Version})
		}
		if gone := state.Acquit(distrusted, words...); len(gone) > 0 {
			return slices.DeleteFunc(distrusted, func(d state.Distrust) bool { return slices.Contains(gone, d) }), db.Trust(gone)
		}
	}
	if name != "" {
		return nil, fmt.Errorf("%s is not set aside in %s; is that the right --state?", name, settings.State)
	}
	return nil, nil
}

// solverRows lists the solvers, then the members that are in use, and then the steps that are in none.
func solverRows(settings *configs.Settings, distrusted []state.Distrust) (rows []solverRow) {
	used, _ := scheduler.FindMembers(settings, settings.Solvers) // what is missing has a row that says so
	add := func(a solvers.Availability, isStep bool) {
		row := solverRow{Name: a.Name, Found: a.Solver != nil, Install: a.Advice, IsStep: isStep}
		if s := a.Solver; s != nil {
			if d, is := trust.Charge(distrusted, s); is {
				row.SetAside = d.Reason
			}
			row.Path, row.Seeded, row.Incomplete, row.Proofs = s.Path, s.Seeded, s.Incomplete, s.Proves()
			row.Used = !isStep && row.SetAside == "" && (slices.Contains(settings.Solvers, s.Name) || len(settings.Solvers) == 0 && !a.OnRequest)
			if s.Step != nil {
				row.Step, row.StepPath = s.Step.Name, s.Step.Path
			}
		}
		rows = append(rows, row)
	}
	for _, a := range solvers.Survey(scheduler.Custom(settings.Own)) {
		add(a, false)
	}
	for _, member := range used {
		if member.Step != nil {
			add(solvers.Availability{Name: member.Name, Solver: member}, false)
		}
	}
	for _, a := range solvers.SurveySteps(scheduler.Custom(settings.Steps)) {
		if !slices.ContainsFunc(rows, func(row solverRow) bool { return row.Step == a.Name }) {
			add(a, true)
		}
	}
	return rows
}

func printSolvers(out io.Writer, rows []solverRow) error {
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "SOLVER\tSTATE\tWHERE")
	for _, row := range rows {
		state, where := "used", cmp.Or(row.Path, "built in")
		if row.Step != "" {
			where = cmp.Or(row.StepPath, "built in") + ", then " + where
		}
		name := row.Name
		if row.IsStep {
			name += "+SOLVER"
		}
		switch {
		case !row.Found:
			state, where = "missing", row.Install
		case row.SetAside != "":
			state, where = "set aside", fmt.Sprintf("%s (%s; --trust %s takes it back)", where, row.SetAside, row.Name)
		case !row.Used:
			state, where = "found", where+" (used if named in --solvers)"
		}
		fmt.Fprintf(table, "%s\t%s\t%s\n", name, state, eventlog.Printable(where))
	}
	return table.Flush()
}
