package learner

import "slices"

// expectedStep is how long a step typically takes, and the share of the variables that it touches.
type expectedStep struct{ seconds, change float64 }

// Preview returns the schedule that a plan follows on one core for as long as
// no run finishes, up to so many of its decisions.
func Preview(plan Plan, task Task, decisions int) Schedule {
	var schedule Schedule
	progress := Progress{Left: task.Limit, Barred: make([]bool, len(task.Solvers))}
	for step := 0; step < decisions && progress.Left > task.Limit*1e-9; step++ {
		choice, ok := plan.Next(progress)
		if !ok {
			break
		}
		action, at := choice.Action, progress.latest(choice.Solver)
		if action.Restart = action.Restart || at < 0; action.Restart {
			at, progress.Runs = len(progress.Runs), append(progress.Runs, Run{Solver: action.Solver})
		}
		run := &progress.Runs[at]
		if action.Seconds = run.imagine(min(action.Seconds, progress.Left), choice.step); run.Failed {
			progress.Barred[slices.IndexFunc(task.Solvers, func(s Solver) bool { return s.Name == run.Solver })] = true
		}
		progress.Left -= action.Seconds
		schedule = schedule.Extend(action)
	}
	return schedule
}

// imagine gives a run a slice, and returns how much of it is used. As with a real run, the end
// of its step ends the slice, and the member drops out unless the step has changed much.
func (r *Run) imagine(slice float64, step expectedStep) float64 {
	if step.seconds > 0 && r.StepSeconds == 0 && r.Seconds+slice >= step.seconds {
		slice = min(slice, max(step.seconds-r.Seconds, shortestSlice))
		if r.StepSeconds, r.Failed = step.seconds, step.change < 0.5; !r.Failed {
			r.Change = step.change
		}
	}
	r.Seconds += slice
	return slice
}
