package scheduler

import (
	"hash/fnv"
	"math/rand/v2"
	"os"
	"slices"
	"strings"

	"satfolio/internal/folder/proofdir"
	"satfolio/internal/prepare"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/internal/trust"
	"satfolio/learner"
	"satfolio/portfolio"
	"satfolio/solvers"
)

// runs are a job's solvers at work. A solver is known by its position in the roster.
type runs struct {
	// roster has the members, and then the candidates that the plan may use.
	members, roster []*solvers.Solver
	task            learner.Task
	plan            *confirmingPlan
	crew            *prepare.Crew
	search          *portfolio.Job
	proofs          []string                // files; empty for a solver that writes none
	dropped         []int                   // members whose step left them nothing of their own to do
	failures        map[int]solvers.Outcome // the last of each solver
}

// readingSpeed is about how many bytes a second a solver gets through before its search begins.
const readingSpeed = 30e6

func (s *Scheduler) newRuns(j *job, features []float64) *runs {
	r := &runs{members: trust.Trusted(s.distrusted, j.setup.SolversFor(j.terms, j.checks)), failures: map[int]solvers.Outcome{}}
	digest := fnv.New64a()
	digest.Write([]byte(j.formula.Digest))
	r.task, r.roster = j.setup.describe(r.members, j.terms, j.checks, features, digest.Sum64()^uint64(j.setup.Settings.Seed))
	if j.task.Rehearsal != nil && j.task.Rehearsal.Plain {
		r.task.Solvers, r.roster = r.task.Solvers[:len(r.members)], r.members
	}
	r.task.Start = float64(j.formula.Size()) / readingSpeed
	r.plan = &confirmingPlan{Plan: s.setup.Policy.Plan(r.task), task: r.task}
	r.proofs = make([]string, len(r.roster))
	rivals := r.roster
	if strings.HasPrefix(j.setup.Settings.Policy, "single:") {
		rivals = nil // the others will not run
	}
	r.crew = prepare.NewCrew(s.launcher, j.formula, rivals)
	r.search = portfolio.NewJob(r.task, r.plan, func(solver, attempt int) (portfolio.Run, error) {
		options := j.runOptions(solver)
		// Each solver's seeds are drawn afresh for each formula, and repeat for the same one.
		options.Seed = 1 + rand.New(rand.NewPCG(r.task.Seed, uint64(solver)<<32|uint64(attempt))).IntN(solvers.MaxSeed)
		options.Default = attempt == 0
		return r.crew.Start(r.roster[solver], options)
	})
	return r
}

// position returns -1 for a solver that the job does not have.
func (r *runs) position(name string) int {
	return slices.IndexFunc(r.roster, func(solver *solvers.Solver) bool { return solver.Name == name })
}

// nameProofs names a file for each solver that can write a proof, if one is wanted.
func (j *job) nameProofs() (err error) {
	for i, solver := range j.runs.roster {
		if j.checks.Proving() && j.proves(solver) && err == nil {
			j.runs.proofs[i], err = proofdir.NewFile(j.setup.Settings.State)
		}
	}
	return err
}

func (j *job) runOptions(solver int) solvers.RunOptions {
	const bytesPerValue = 16 // generous for a literal in a v line
	settings, room := j.setup.Settings, max(1, j.setup.Memory-j.formula.Memory())
	if settings.RunMemory > 0 {
		room = min(room, settings.RunMemory)
	}
	return solvers.RunOptions{
		Proof: j.runs.proofs[solver], DSR: j.setup.allowsDSR(j.checks), MaxProof: settings.MaxProof, HugePages: true,
		MaxMemory: room, MaxOutput: settings.MaxOutput + bytesPerValue*int64(j.formula.Variables),
	}
}

// word is that of a member whose run has ended.
func (j *job) word(solver int) state.Word {
	member := j.runs.roster[solver]
	word := trust.WordOf(member)
	if member.Step != nil && j.runs.crew.Idle(member, j.checks.Proving() && j.proves(member)) {
		word.Version += state.StepIdle
	}
	return word
}

// ObservationID lets a formula count once among the jobs with proofs, and once among the others.
func ObservationID(digest string, proving bool) string {
	if proving {
		return digest + "+proof"
	}
	return digest
}

// observation leaves out a finish that was not believed, or that left the work to a solver with a proof.
func (j *job) observation() learner.Observation {
	r := j.runs
	o := r.search.Observation(ObservationID(j.formula.Digest, j.checks.Proving()))
	for i, run := range o.Runs {
		solver := r.position(run.Solver)
		status := r.failures[solver].Status
		if run.Finished && (status == solvers.Wrong || status == solvers.Unproved || j.result.Verification == results.ByProof && r.proofs[solver] == "") {
			o.Runs[i].Finished, o.Runs[i].Failed = false, true
		}
	}
	if j.result.IsUnproved() {
		creditStep(o.Runs, j.result.Solver)
	}
	return o
}

// creditStep has a member finish with its step, if the answer is that step's word.
func creditStep(runs []learner.Run, member string) {
	first := slices.IndexFunc(runs, func(run learner.Run) bool { return run.Solver == member && run.StepSeconds > 0 })
	if first >= 0 && !slices.ContainsFunc(runs, func(run learner.Run) bool { return run.Solver == member && run.Finished }) {
		run := &runs[first]
		run.Seconds, run.Finished, run.Failed = run.StepSeconds, true, false
	}
}

// close ends the processes, and removes every proof and core but the result's.
func (r *runs) close(result *results.Result) {
	r.search.Close()
	r.crew.Close()
	for _, proof := range r.proofs {
		for _, path := range []string{proof, proof + coreSuffix} {
			if proof != "" && path != string(result.ProofFile) && path != string(result.CoreFile) {
				_ = os.Remove(path)
			}
		}
	}
}
