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

// runs are a job's solvers at work, which solving, checking and studying share.
type runs struct {
	*job
	bidder
	known *state.Answer // what the store has, though it would not do as the result
	// roster has the members, and then the candidates that the plan may use.
	members, roster []*solvers.Solver
	task            learner.Task
	plan            *confirmingPlan
	crew            *prepare.Crew
	search          *portfolio.Job
	proofs          []string                // files, by solver; empty for one that writes none
	checking        learner.Schedule        // the slices of proof checkers that have ended
	dropped         []int                   // members whose step left them nothing of their own to do
	failures        map[int]solvers.Outcome // the last of each solver
	// saidUnsat is the latest member to say so, even if its claim was dropped.
	saidUnsat *solvers.Solver
}

// readingSpeed is about how many bytes a second a solver gets through before its search begins.
const readingSpeed = 30e6

func (s *Scheduler) newRuns(j *job, known *state.Answer) *runs {
	r := &runs{job: j, known: known, members: trust.Trusted(s.distrusted, j.setup.SolversFor(j.terms, j.checks)), failures: map[int]solvers.Outcome{}}
	digest := fnv.New64a()
	digest.Write([]byte(j.formula.Digest))
	r.task, r.roster = j.setup.describe(r.members, j.terms, j.checks, j.formula.Features, digest.Sum64()^uint64(j.setup.Settings.Seed))
	if j.Rehearsal != nil && j.Rehearsal.Plain {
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
		options := r.runOptions(solver)
		// Each solver's seeds are drawn afresh for each formula, and repeat for the same one.
		options.Seed = 1 + rand.New(rand.NewPCG(r.task.Seed, uint64(solver)<<32|uint64(attempt))).IntN(solvers.MaxSeed)
		options.Default = attempt == 0
		return r.crew.Start(r.roster[solver], options)
	})
	return r
}

func (r *runs) shared() *runs { return r }

func (r *runs) work() *portfolio.Job { return r.search }

func (r *runs) runOptions(solver int) solvers.RunOptions {
	const bytesPerValue = 16 // generous for a literal in a v line
	room := max(1, r.setup.Memory-r.formula.Memory())
	if own := r.setup.Settings.RunMemory; own > 0 {
		room = min(room, own)
	}
	return solvers.RunOptions{
		Proof: r.proofs[solver], DSR: r.setup.allowsDSR(r.checks), MaxProof: r.setup.Settings.MaxProof, HugePages: true,
		MaxMemory: room, MaxOutput: r.setup.Settings.MaxOutput + bytesPerValue*int64(r.formula.Variables),
	}
}

// ObservationID lets a formula count once among the jobs with proofs, and once among the others.
func ObservationID(digest string, proving bool) string {
	if proving {
		return digest + "+proof"
	}
	return digest
}

// observation leaves out a finish that was not believed, or that left the work to a solver with a proof.
func (r *runs) observation() learner.Observation {
	o := r.search.Observation(ObservationID(r.formula.Digest, r.task.Proving))
	for i, run := range o.Runs {
		solver := slices.Index(Names(r.roster), run.Solver)
		status := r.failures[solver].Status
		if run.Finished && (status == solvers.Wrong || status == solvers.Unproved || r.result.Verification == results.ByProof && r.proofs[solver] == "") {
			o.Runs[i].Finished, o.Runs[i].Failed = false, true
		}
	}
	if r.result.IsUnproved() {
		creditStep(o.Runs, r.result.Solver)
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

// close ends the processes, and removes every proof but the result's.
func (r *runs) close() {
	r.search.Close()
	r.crew.Close()
	r.removeProofs()
}

// confirmingPlan finds a proof or a second opinion even where the policy would run no other solver.
type confirmingPlan struct {
	learner.Plan
	task       learner.Task
	mayConfirm []bool // by solver, once there is a claim
}

func (p *confirmingPlan) Next(progress learner.Progress) (learner.Choice, bool) {
	if p.mayConfirm == nil {
		return p.Plan.Next(progress)
	}
	for i, may := range p.mayConfirm {
		progress.Barred[i] = progress.Barred[i] || !may
	}
	if choice, ok := p.Plan.Next(progress); ok {
		return choice, true
	}
	return evenPlan(p.task).Next(progress)
}

func evenPlan(task learner.Task) learner.Plan {
	even, _ := learner.New("parallel", learner.Options{})
	return even.Plan(task)
}

// nameProofs names a file for each solver that can write a proof, if one is wanted.
func (r *runs) nameProofs() (err error) {
	for i, solver := range r.roster {
		if r.task.Proving && r.proves(solver) && err == nil {
			r.proofs[i], err = proofdir.NewFile(r.setup.Settings.State)
		}
	}
	return err
}

// removeProofs leaves only the result's files.
func (r *runs) removeProofs() {
	for _, proof := range r.proofs {
		for _, path := range []string{proof, proof + coreSuffix} {
			if proof != "" && path != r.result.ProofFile && path != r.result.CoreFile {
				_ = os.Remove(path)
			}
		}
	}
}
