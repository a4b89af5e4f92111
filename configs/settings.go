// Package configs holds the one table of settings, and loads them from flags,
// SATFOLIO_* variables and a TOML file, in that order of precedence.
//
// To add a setting, give it a field and a row in settings.go. A test then asks
// for its entry in satfolio.toml.
//
// May import: learner
package configs

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"satfolio/learner"
)

// Settings is everything that a user can set. satfolio.toml in this folder
// explains each field under its key.
type Settings struct {
	Watch, Out, State string
	Once              bool
	Rescan, Settle    time.Duration
	FollowSymlinks    bool
	Answered          string
	AnsweredFolder    string

	Terms
	Cores, MaxActive    int64
	Memory, RunMemory   int64
	Policy              string
	Objective, Feedback string
	AsPrinted           bool
	IdleLearning        float64
	History             int64
	Seed                int64
	Cache               bool
	KeepJobs            int64

	CheckUnsat   string
	Proof        bool
	ProofFormat  string
	UnsatCore    bool
	RequireProof bool
	ProofChecker []string
	MaxProof     int64

	Relaxed                                          bool
	MaxUnpacked, MaxVariables, MaxClauses, MaxOutput int64

	LogFormat, LogLevel string
	Listen              string

	TokenFile, TLSCert, TLSKey   string
	MaxUpload, MaxQueue          int64
	ClientTimeout, KeepSubmitted time.Duration

	NATS, Cluster                        string
	NATSCreds, NATSCA, NATSCert, NATSKey string
	NATSReplicas, NATSStorage            int64
	Work                                 bool
	WorkerTimeout                        time.Duration
	Name                                 string

	Server, ServerCA string

	Own []Solver
	// Steps are the [[step]] tables, which have a name and a command.
	Steps   []Solver
	Folders []Folder
	// File is the settings file that was read, if any.
	File string
	// TimeoutIsSet is false if Timeout is only the default.
	TimeoutIsSet bool
}

// Terms are the settings that a subfolder may have of its own.
type Terms struct {
	Priority float64
	Timeout  time.Duration
	Deadline time.Duration
	Solvers  []string
}

// year is the longest time that a setting takes. As a timeout it stands for none.
const year = 365 * 24 * time.Hour

// IsEndless is true if neither CPU time nor wall-clock time ends a job.
func (t Terms) IsEndless() bool { return t.Timeout >= year && t.Deadline == 0 }

// Solver is a [[solver]] table.
type Solver struct {
	Name       string
	Command    []string
	Incomplete bool
	Options    []string
}

// Folder is a [[folder]] table, with what it leaves out filled in from the
// folder above it.
type Folder struct {
	Path string
	Terms
	// Checks, if nil, are those of the folder above.
	Checks *Checks
}

// TermsFor returns the terms of the deepest folder that holds a file, given
// by its path below the watched folder.
func (s *Settings) TermsFor(file string) Terms {
	terms, depth := s.Terms, 0
	for _, folder := range s.Folders {
		if len(folder.Path) > depth && strings.HasPrefix(file, folder.Path+"/") {
			terms, depth = folder.Terms, len(folder.Path)
		}
	}
	return terms
}

// WorkerName is Name, or else tells this process from all others.
func (s *Settings) WorkerName() string {
	host, _ := os.Hostname()
	return cmp.Or(s.Name, fmt.Sprint(host, "-", os.Getpid()))
}

// Group is a set of settings that a subcommand offers as flags.
type Group int

const (
	// Stored settings locate the learned state.
	Stored Group = 1 << iota
	// Choosing is the choice of policy.
	Choosing
	// Tuning settings adjust the policy.
	Tuning
	// Solving settings concern every job.
	Solving
	// Watching settings concern the watched folder.
	Watching
	// Linking settings lead to a cluster.
	Linking
	// calling settings lead a client to a running daemon.
	calling
	// fixed marks a setting whose change takes a restart.
	fixed

	// Learning settings choose and adjust the policy.
	Learning = Choosing | Tuning
)

// setting is a row of the table. Its key names the flag, the variable and the TOML key.
type setting struct {
	key     string
	group   Group
	initial string
	value   value
	help    string
}

func (s *Settings) table() []setting {
	return slices.Concat(s.Terms.table(), s.checksTable(), []setting{
		{"watch", Watching | fixed, "inbox", path(&s.Watch), "folder to take formulas from"},
		{"out", Watching | fixed, "results", path(&s.Out), "folder to write results to"},
		{"state", Stored | fixed, defaultState(), path(&s.State), "folder for what is learned"},
		{"once", Watching | fixed, "false", toggle(&s.Once), "handle what is in the folder, then exit"},
		{"rescan", Watching, "5s", span(&s.Rescan, 10*time.Millisecond, year), "time between looks for changes that sent no event"},
		{"settle", Watching, "5s", span(&s.Settle, 0, year), "how long a file that may be incomplete must rest"},
		{"follow-symlinks", Watching | fixed, "false", toggle(&s.FollowSymlinks), "also read files that links point to outside the folder"},
		{"answered", Watching | fixed, "keep", choice(&s.Answered, "keep", "move", "delete"), "what becomes of an answered input"},
		{"answered-folder", Watching | fixed, "answered", path(&s.AnsweredFolder), "where --answered move puts inputs"},

		{"cores", Solving, "0", count(&s.Cores, 0, 1<<16), "solvers that run at once; 0 is every core that may be used"},
		{"max-active", Watching, "0", count(&s.MaxActive, 0, 1<<20), "jobs in progress at once; 0 lets memory decide"},
		{"memory", Solving, "0", size(&s.Memory, 0), "memory for all formulas and runs; 0 is 80% of what there is"},
		{"run-memory", Solving, "0", size(&s.RunMemory, 0), "memory for one run; 0 is all of --memory"},
		{"policy", Choosing, "greedy", policy(&s.Policy), "one of " + strings.Join(learner.PolicyNames(), ", ")},
		{"objective", Tuning, "benefit", choice(&s.Objective, "benefit", "cost"), "most jobs solved within the limit, or least mean time"},
		{"feedback", Tuning, "partial", choice(&s.Feedback, "partial", "full", "priced", "opaque"), "what the policy sees of each job"},
		{"as-printed", Tuning, "false", toggle(&s.AsPrinted), "og and og-unit without the practical refinements"},
		{"idle-learning", Tuning, "1", number(&s.IdleLearning, 0, 1000), "CPU for learning on idle cores, as a multiple of the jobs'; 0 is off"},
		{"history", Tuning, "1000", count(&s.History, 1, 100_000), "jobs that the learner remembers"},
		{"seed", Tuning, "0", count(&s.Seed, 0, math.MaxInt64), "seed for all random choices"},
		{"cache", Solving, "true", toggle(&s.Cache), "answer a known formula from the store"},
		{"keep-jobs", Solving, "250000", count(&s.KeepJobs, 1, math.MaxInt64), "finished jobs and answers that the store keeps"},

		{"proof-checker", Solving, "", command(&s.ProofChecker, solverPlaceholders), "command that checks {proof} against {cnf}"},
		{"max-proof", Solving, "0", size(&s.MaxProof, 0), "largest proof that a run may write; 0 leaves it to the room on the disk"},

		{"relaxed", Solving, "false", toggle(&s.Relaxed), "accept fewer clauses than the header declares"},
		{"max-unpacked", Solving, "16GiB", size(&s.MaxUnpacked, 1), "largest formula, as unpacked text"},
		{"max-variables", Solving, "268435455", count(&s.MaxVariables, 1, 1<<30-1), "highest variable"},
		{"max-clauses", Solving, "2000000000", count(&s.MaxClauses, 1, math.MaxInt32), "most clauses"},
		{"max-output", Solving, "256MiB", size(&s.MaxOutput, 1), "most that a run may print besides its model"},

		{"server", calling, "", verbatim(&s.Server, "URL|DIR"), "use this running daemon, given by its URL or its state folder"},
		{"server-ca", calling, "", verbatim(&s.ServerCA, "FILE"), "certificates that an https --server's must be signed by (default: the system's)"},

		{"nats", Linking | fixed, "", verbatim(&s.NATS, "URL"), "NATS server through which workers get the jobs"},
		{"nats-creds", Linking | fixed, "", verbatim(&s.NATSCreds, "FILE"), "NATS credentials file"},
		{"nats-ca", Linking | fixed, "", verbatim(&s.NATSCA, "FILE"), "certificates that the server's must be signed by (default: the system's)"},
		{"nats-cert", Linking | fixed, "", verbatim(&s.NATSCert, "FILE"), "certificate to show to the server"},
		{"nats-key", Linking | fixed, "", verbatim(&s.NATSKey, "FILE"), "key of --nats-cert"},
		{"cluster", Linking | fixed, "satfolio", word(&s.Cluster), "name that a watcher and its workers share on the server"},
		{"name", Linking | fixed, "", verbatim(&s.Name, "NAME"), "name of this worker (default: host and process id)"},
		{"work", Watching | fixed, "false", toggle(&s.Work), "with --nats, be a worker as well"},
		{"worker-timeout", Watching | fixed, "15s", span(&s.WorkerTimeout, 2*time.Second, time.Hour), "silence after which a worker's jobs go to another"},
		{"nats-replicas", Watching | fixed, "1", count(&s.NATSReplicas, 1, 5), "copies of the queues, where NATS has several servers"},
		{"nats-storage", Watching | fixed, "0", size(&s.NATSStorage, 0), "most that the cluster keeps on a NATS server; 0 is half of the account's limit, if it has one"},

		{"listen", Watching | fixed, "", address(&s.Listen), "serve the page and metrics, and with --token-file take jobs; a bare port means loopback"},
		{"token-file", Watching, "", verbatim(&s.TokenFile, "FILE"), "file with the token for jobs over the network"},
		{"tls-cert", Watching | fixed, "", verbatim(&s.TLSCert, "FILE"), "certificate with which --listen serves HTTPS"},
		{"tls-key", Watching | fixed, "", verbatim(&s.TLSKey, "FILE"), "key of --tls-cert"},
		{"max-upload", Watching, "4GiB", size(&s.MaxUpload, 1), "largest submitted formula, as it is sent"},
		{"max-queue", Watching, "10000", count(&s.MaxQueue, 1, math.MaxInt32), "most submitted jobs without a result"},
		{"client-timeout", Watching | fixed, "10s", span(&s.ClientTimeout, 100*time.Millisecond, time.Hour), "time in which a client must send its headers, and each 16 KiB of a formula"},
		{"keep-submitted", Watching, "24h", span(&s.KeepSubmitted, time.Second, year), "how long a submitted job's result is kept"},
		{"log-format", Solving, "auto", choice(&s.LogFormat, "auto", "json", "console"), "auto is console on a terminal"},
		{"log-level", Solving, "info", choice(&s.LogLevel, "debug", "info", "warn", "error"), "least level that is logged"},
	})
}

func (t *Terms) table() []setting {
	return []setting{
		{"timeout", Solving, "300s", span(&t.Timeout, time.Millisecond, year), "solver CPU time for one job, summed over its runs"},
		{"deadline", Solving, "0s", span(&t.Deadline, 0, year), "wall-clock time for one job; 0s is none"},
		{"priority", Watching, "1", number(&t.Priority, 0.001, 1000), "weight of a job against others"},
		{"solvers", Solving, "", names(&t.Solvers), "members to use, such as cadical or symmetry+cadical (default: all that are found)"},
	}
}

// defaultState is shared by `run` and `solve`, so that each feeds the other.
func defaultState() string {
	if base := os.Getenv("XDG_STATE_HOME"); base != "" {
		return filepath.Join(base, "satfolio")
	}
	if home, err := os.UserHomeDir(); err == nil {
		return filepath.Join(home, ".local", "state", "satfolio")
	}
	return ".satfolio"
}
