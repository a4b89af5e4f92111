package main

// The paths that the settings name, held against the unit's sandbox.

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"satfolio/configs"
	"satfolio/internal/sandbox"
	"satfolio/internal/scheduler"
)

// need is a path, and what the settings call it.
type need struct {
	what, path string
	use        sandbox.Use
}

func checkNeeds(needs []need) error {
	for _, n := range needs {
		if n.path == "" {
			continue
		}
		if err := sandbox.CheckPath(n.path, n.use); err != nil {
			return fmt.Errorf("cannot use %s for %s: %w", n.path, n.what, err)
		}
	}
	return nil
}

func watcherNeeds(s *configs.Settings) []need {
	watch := need{"watch", s.Watch, sandbox.Read}
	if _, err := os.Stat(s.Watch); err != nil || s.Answered != "keep" {
		watch.use = sandbox.Written
	}
	needs := []need{watch, {"out", s.Out, sandbox.Written}, {"state", s.State, sandbox.Written}}
	if s.Answered == "move" {
		needs = append(needs, need{"answered-folder", s.AnsweredFolder, sandbox.Written})
	}
	if s.Listen != "" {
		needs = append(needs, need{"token-file", s.TokenFile, sandbox.Read}, need{"tls-cert", s.TLSCert, sandbox.Read}, need{"tls-key", s.TLSKey, sandbox.Read})
	}
	if s.NATS == "" || s.Work {
		needs = append(needs, programNeeds(s)...)
	}
	return append(needs, loginNeeds(s)...)
}

func workerNeeds(s *configs.Settings) []need {
	return slices.Concat([]need{{"state", s.State, sandbox.Written}}, programNeeds(s), loginNeeds(s))
}

func loginNeeds(s *configs.Settings) []need {
	if s.NATS == "" {
		return nil
	}
	return []need{
		{"nats-creds", s.NATSCreds, sandbox.Read}, {"nats-ca", s.NATSCA, sandbox.Read},
		{"nats-cert", s.NATSCert, sandbox.Read}, {"nats-key", s.NATSKey, sandbox.Read},
	}
}

func programNeeds(s *configs.Settings) (needs []need) {
	add := func(what string, command []string) {
		for i, word := range command {
			if i == 0 && strings.Contains(word, "/") {
				needs = append(needs, need{what, word, sandbox.Read})
			} else if filepath.IsAbs(word) {
				needs = append(needs, need{what, word, sandbox.Mentioned})
			}
		}
	}
	members := append([]string{strings.TrimPrefix(s.Policy, "single:")}, s.Solvers...)
	for _, folder := range s.Folders {
		members = append(members, folder.Solvers...)
	}
	for _, own := range slices.Concat(s.Own, s.Steps) {
		holdsIt := func(member string) bool { return strings.Contains("+"+member+"+", "+"+own.Name+"+") }
		if len(s.Solvers) == 0 || slices.ContainsFunc(members, holdsIt) {
			add("the command of "+own.Name, own.Command)
		}
	}
	if scheduler.MayProve(s) {
		add("proof-checker", s.ProofChecker)
	}
	return needs
}
