package learner

// shortestSlice is about what it costs to start a process.
const shortestSlice = 0.004

// evenPolicy runs all solvers, or only one, at equal strength. It learns nothing.
type evenPolicy struct{ only string }

func (evenPolicy) Learn(Observation) {}

func (p evenPolicy) Plan(task Task) Plan { return evenPlan{task.Solvers, p.only} }

type evenPlan struct {
	solvers []Solver
	only    string
}

func (p evenPlan) Next(progress Progress) (Choice, bool) {
	next, least := -1, 0.0
	for i, solver := range p.solvers {
		if progress.Barred[i] || p.only != "" && solver.Name != p.only {
			continue
		}
		if spent := progress.spent(solver.Name); next < 0 || spent < least {
			next, least = i, spent
		}
	}
	if next < 0 {
		return Choice{}, false
	}
	// Slices grow with the runs, which keeps them within an eighth of each other.
	action := Action{Solver: p.solvers[next].Name, Seconds: max(shortestSlice, least/8)}
	return Choice{Action: action, Rate: blindRate(progress)}, true
}

// blindRate ranks jobs for a plan without estimates: the less a job has had,
// the sooner it is likely to end.
func blindRate(progress Progress) float64 { return 1 / (shortestSlice + progress.spent("")) }
