package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"satfolio/configs"
	"satfolio/internal/lab/replay"
	"satfolio/internal/scheduler"
	"satfolio/learner"
	"satfolio/solvers"
)

// completeValues has the shell complete --solvers and --policy, wherever they are flags.
func completeValues(root *cobra.Command) {
	for _, command := range append([]*cobra.Command{root}, root.Commands()...) {
		// These fail only for a flag that the command lacks.
		_ = command.RegisterFlagCompletionFunc("solvers", completeSolvers)
		_ = command.RegisterFlagCompletionFunc("policy", completePolicy)
	}
}

// completeSolvers completes the last name of a list.
func completeSolvers(command *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	head := typed[:strings.LastIndexByte(typed, ',')+1]
	listed := strings.Split(head, ",")
	names := slices.DeleteFunc(memberNames(command, typed[len(head):]), func(name string) bool { return slices.Contains(listed, name) })
	return completions(head, names, typed)
}

func completePolicy(command *cobra.Command, _ []string, typed string) ([]string, cobra.ShellCompDirective) {
	const single = "single:"
	names := learner.PolicyNames()
	if command.Name() == "replay" { // whose solvers are the scenario's
		names = slices.Compact(slices.Sorted(slices.Values(append(names, replay.ReferenceNames()...))))
	} else if name, isSingle := strings.CutPrefix(typed, single); isSingle {
		return completions(single, memberNames(command, name), typed)
	}
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, "NAME")
	}
	return completions("", names, typed)
}

// memberNames offers a step as "symmetry+" until that is typed, which keeps the list short.
func memberNames(command *cobra.Command, typed string) (names []string) {
	settings, err := configs.Load(command.Flags())
	if err != nil {
		settings = new(configs.Settings) // the line is still being typed
	}
	for _, a := range solvers.Survey(scheduler.Custom(settings.Own)) {
		if a.Solver != nil {
			names = append(names, a.Name)
		}
	}
	plain := slices.Clone(names)
	for _, a := range solvers.SurveySteps(scheduler.Custom(settings.Steps)) {
		switch step := a.Name + "+"; {
		case a.Solver == nil:
		case strings.HasPrefix(typed, step):
			for _, solver := range plain {
				names = append(names, step+solver)
			}
		default:
			names = append(names, step)
		}
	}
	return names
}

// completions adds no space after a name that needs more.
func completions(head string, names []string, typed string) (found []string, _ cobra.ShellCompDirective) {
	directive := cobra.ShellCompDirectiveNoFileComp
	for _, name := range names {
		if strings.HasPrefix(head+name, typed) {
			if found = append(found, head+name); strings.HasSuffix(name, "+") || strings.HasSuffix(name, ":") {
				directive |= cobra.ShellCompDirectiveNoSpace
			}
		}
	}
	return found, directive
}
