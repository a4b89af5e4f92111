package scheduler

import (
	"container/list"
	"context"
	"errors"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"time"

	"satfolio/configs"
	"satfolio/internal/formula/cnf"
	"satfolio/internal/results"
	"satfolio/internal/state"
	"satfolio/learner"
	"satfolio/portfolio"
	"satfolio/solvers"
)

type phase int

const (
	queued    phase = iota
	reading         // or looking its answer up
	shadowing       // it waits for a twin, outside the active jobs
	solving
	reporting
	studying
	released
)

var errDeadline = errors.New("the deadline passed")

type job struct {
	Task
	phase   phase
	arrival uint64
	line    *line
	place   *list.Element
	// needs is the memory to wait for, after a read that ran out of it.
	needs int64
	// leader is the twin that it is shadowing, and waited is set once it has seen one to its end.
	leader *job
	waited bool
	// due is its deadline, which goes on running while it waits.
	due time.Time
	*progress
}

// progress is the part of a job that a long queue does not pay for.
type progress struct {
	ctx     context.Context
	cancel  context.CancelCauseFunc
	expiry  *time.Timer
	setup   *Setup
	terms   configs.Terms
	began   time.Time
	formula *cnf.Formula
	known   *state.Answer
	result  results.Result

	// leads is set from the start of solving until the report has been taken.
	leads   bool
	shadows []*job
	// lookAgain is set if a twin may have stored its answer during the look-up.
	lookAgain bool

	roster []*solvers.Solver
	seed   uint64
	search *portfolio.Job
	// check is the proof checker's run. While there is one it gets the turns.
	check   *portfolio.Job
	proofs  map[int]string // files, by solver
	claim   *claim
	version string // of the solver that answered

	step           *portfolio.Step // cached until the next turn begins or ends
	leadRate       float64
	running        int
	scouting       bool // it has had a core for its age
	lastServed     time.Time
	raced, blocked time.Duration
	failures       map[int]solvers.Outcome // the last of each solver

	cost     time.Duration // of the job proper, once it is studied
	required bool          // the feedback model calls for the study
}

func (j *job) work() *portfolio.Job {
	if j.check != nil {
		return j.check
	}
	return j.search
}

// startSolving gives a job that has its formula a plan.
func (e *Engine) startSolving(j *job) {
	j.roster = e.trusted(j.setup.SolversFor(j.terms))
	digest := fnv.New64a()
	digest.Write([]byte(j.formula.Digest))
	j.seed = digest.Sum64() ^ uint64(j.setup.Settings.Seed)
	task := TaskFor(j.roster, j.terms, j.formula.Features, j.seed)
	plan := confirmingPlan{Plan: e.setup.Policy.Plan(task), job: j, task: task}
	j.search = portfolio.NewJob(task, plan, func(solver, attempt int) (portfolio.Run, error) {
		options := j.runOptions()
		// Each solver's seeds are drawn afresh for each formula, and repeat for the same one.
		options.Seed = 1 + rand.New(rand.NewPCG(j.seed, uint64(solver)<<32|uint64(attempt))).IntN(solvers.MaxSeed)
		options.Default, options.Proof = attempt == 0, j.proofs[solver]
		return e.launcher.Start(j.roster[solver], j.formula, options)
	})
	j.phase, j.lastServed, j.failures = solving, time.Now(), map[int]solvers.Outcome{}
	if err := j.prepareProofs(); err != nil {
		j.cancel(err)
	}
	own := learner.Preview(plan, task, jobDecisions)
	LogStart(e.log, j.Name, "", j.formula.Variables, j.formula.Clauses, own)
	if j.Started != nil {
		j.Started(j.formula, own)
	}
	e.makeWay()
	e.settle(j)
}

func (j *job) runOptions() solvers.RunOptions {
	const bytesPerValue = 16 // generous for a literal in a v line
	room := max(1, j.setup.Memory-j.formula.Size())
	if own := j.setup.Settings.RunMemory; own > 0 {
		room = min(room, own)
	}
	return solvers.RunOptions{MaxMemory: room, MaxOutput: j.setup.Settings.MaxOutput + bytesPerValue*int64(j.formula.Variables)}
}

func (e *Engine) cancel(j *job, cause error) {
	switch j.phase {
	case queued:
		e.queue.remove(j)
		e.activate(j)
		j.cancel(cause)
		e.report(j)
	case reading:
		j.cancel(cause)
	case shadowing:
		e.requeue(j)
		e.cancel(j, cause)
	case solving:
		j.cancel(cause)
		e.settle(j)
	case studying:
		if errors.Is(cause, ErrStopped) {
			e.dropStudy(j)
		}
	}
}

// settle ends a job that has nothing under way and nothing more to do.
func (e *Engine) settle(j *job) {
	if e.settleStudy(j); j.phase != solving || j.running > 0 {
		return
	}
	if j.ctx.Err() == nil {
		if _, more := j.nextStep(); more {
			return
		}
	}
	j.result.CPUSeconds, j.result.Slices = j.search.Spent().Seconds(), j.search.Slices()
	if j.scouting && j.search.Spent() > quantum {
		e.owed.scouted++
	}
	cause := context.Cause(j.ctx)
	switch {
	case j.result.Status != "" || cause != nil && !errors.Is(cause, errDeadline):
	case j.claim != nil:
		j.acceptUnconfirmed()
	default:
		j.result.Status, j.result.Error = j.whyUnanswered()
	}
	for solver := range j.roster {
		if failure, failed := j.failures[solver]; failed && j.result.Status.Answered() && failure.Status != solvers.GaveUp {
			j.warn("%s: %v", j.roster[solver].Name, failure.Err)
		}
	}
	e.report(j)
}

func (j *job) warn(format string, args ...any) {
	j.result.Warnings = append(j.result.Warnings, fmt.Sprintf(format, args...))
}

func (j *job) nextStep() (portfolio.Step, bool) {
	if j.step == nil {
		step, ok := j.work().Next()
		if !ok {
			return step, false
		}
		j.step = &step
	}
	return *j.step, true
}

func (j *job) whyUnanswered() (results.Status, string) {
	if len(j.roster) == 0 {
		return results.Error, "every solver was set aside for a wrong answer; see `satfolio solvers`"
	}
	var causes []string
	ends := map[solvers.Status]bool{}
	completeLeft := false
	for i, solver := range j.roster {
		if failure, failed := j.failures[i]; failed {
			causes, ends[failure.Status] = append(causes, fmt.Sprintf("%s: %v", solver.Name, failure.Err)), true
		} else if !solver.Incomplete {
			completeLeft = true
		}
	}
	status := results.Timeout
	switch {
	case j.ctx.Err() != nil:
		causes = slices.Insert(causes, 0, j.missedDeadline())
	case j.terms.Timeout-j.search.Spent() < time.Millisecond:
		causes = slices.Insert(causes, 0, fmt.Sprintf("no answer within %v of CPU time", j.terms.Timeout))
		if ends[solvers.OutOfMemory] && !completeLeft {
			status = results.Memout
		}
	case ends[solvers.OutOfMemory]:
		status = results.Memout
	case !ends[solvers.GaveUp]:
		status = results.Error
	}
	if len(causes) == 0 {
		causes = []string{"the policy has no solver left to run"}
	}
	return status, strings.Join(causes, "; ")
}

func (j *job) missedDeadline() string {
	return fmt.Sprintf("no answer by the deadline of %v", j.terms.Deadline)
}

// report hands the job's end to its task, and frees what it holds.
func (e *Engine) report(j *job) {
	report := Report{Entry: state.Entry{Version: j.version}, Setup: j.setup}
	j.result.WallSeconds = time.Since(j.began).Seconds()
	switch cause := context.Cause(j.ctx); {
	case j.result.Status != "":
	case errors.Is(cause, errDeadline):
		j.result.Status, j.result.Error = results.Timeout, j.missedDeadline()
	default:
		report.Err = cause
	}
	result, study := j.result, false
	if report.Result = &result; j.formula != nil {
		report.Digest = j.formula.Digest
	}
	if report.Err == nil && len(result.Slices) > 0 {
		for solver, s := range j.roster {
			if s.Incomplete && result.Status == results.Unsat {
				j.search.RuleOut(solver)
			}
		}
		observation := j.observation()
		report.Observation, study = &observation, e.mayStudy(j)
	}
	j.phase = reporting
	j.cancel(nil)
	if study {
		j.closeCheck()
		go func() {
			j.Done(report)
			e.post(func() { e.beginStudy(j) })
		}()
		return
	}
	go func() {
		// Killing a large solver takes a while, and the answer need not wait for it.
		var freeing sync.WaitGroup
		freeing.Go(func() { e.free(j) })
		j.Done(report)
		freeing.Wait()
		e.post(func() { e.release(j) })
	}()
}

// observation leaves out a finish that was not believed.
func (j *job) observation() learner.Observation {
	o := j.search.Observation(j.formula.Digest)
	for i, run := range o.Runs {
		solver := slices.Index(Names(j.roster), run.Solver)
		if run.Finished && j.failures[solver].Status == solvers.Wrong {
			o.Runs[i].Finished, o.Runs[i].Failed = false, true
		}
	}
	return o
}

func (j *job) closeCheck() {
	if j.check != nil {
		j.check.Close()
		j.check = nil
	}
}

func (e *Engine) free(j *job) {
	if j.closeCheck(); j.search != nil {
		j.search.Close()
	}
	j.removeProofs()
	if j.formula != nil {
		j.formula.Close()
		e.formulaBytes.Add(-j.formula.Size())
	}
}

func (e *Engine) release(j *job) {
	e.deactivate(j)
	j.phase = released
	e.wakeTwins(j)
	j.progress = nil
}
