package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/internal/scheduler"
	"satfolio/internal/state"
	"satfolio/internal/view/overview"
	"satfolio/learner"
)

// serviceSettings is where the packaged service keeps its settings.
const serviceSettings = "/etc/satfolio/satfolio.toml"

// viewedSettings falls back on the service's, for a user with no state of their own.
func viewedSettings(command *cobra.Command) (*configs.Settings, error) {
	settings, err := configs.Load(command.Flags())
	if err != nil || state.Exists(settings.State) {
		return settings, err
	}
	if _, err := os.Stat(serviceSettings); err == nil && settings.File == "" && !command.Flags().Changed("state") && os.Getenv("SATFOLIO_STATE") == "" {
		if err := command.Flags().Set("config", serviceSettings); err != nil {
			return nil, err
		}
		return configs.Load(command.Flags())
	}
	return settings, nil
}

// view lends a subcommand the stored state, whether or not a daemon is at work on it.
func view(command *cobra.Command, show func(overview.Source, *configs.Settings) error) error {
	settings, err := viewedSettings(command)
	if err != nil {
		return err
	}
	open, folder := state.View, settings.State
	if !state.Exists(folder) {
		command.PrintErrf("nothing has been solved with the state folder %s yet; --state names another\n", folder)
		if folder, err = os.MkdirTemp("", "satfolio-empty-"); err != nil {
			return err
		}
		defer os.RemoveAll(folder)
		open = state.Open
	}
	db, err := open(folder)
	if os.IsPermission(err) {
		return fmt.Errorf("%w; the service's state is open to the group satfolio", err)
	} else if err != nil {
		return err
	}
	defer db.Close()
	live := overview.ReadLive(folder)
	if live.Basis, err = basisFor(command, settings, live.Basis); err != nil {
		return err
	}
	policy, err := learner.New(live.Basis.Policy, live.Basis.Options)
	if err == nil {
		_, err = db.Restore(policy, live.Basis.Policy, live.Basis.Options)
	}
	if err != nil {
		return err
	}
	return show(overview.Source{Store: db, Live: func() overview.Live { return live }, WithPolicy: func(use func(learner.Policy)) { use(policy) }}, settings)
}

// basisFor keeps the last daemon's solvers, limit and policy, unless a flag asks for others.
func basisFor(command *cobra.Command, settings *configs.Settings, basis overview.Basis) (overview.Basis, error) {
	asked := func(flag string) bool { return basis.Policy == "" || command.Flags().Changed(flag) }
	if asked("solvers") {
		setup, err := scheduler.NewSetup(settings)
		if err != nil {
			return basis, err
		}
		task := setup.GeneralTask(nil)
		basis.Task.Solvers, basis.Task.Proving = task.Solvers, task.Proving
	}
	if asked("timeout") {
		basis.Task.Limit = settings.Timeout.Seconds()
	}
	if asked("policy") {
		basis.Policy, basis.Options = settings.Policy, cmp.Or(basis.Options, scheduler.PolicyOptions(settings))
	}
	return basis, nil
}
