package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
)

// stan runs run_stan.py in the conda environment.
type stan struct {
	root    string
	options options
}

// defaultPeers returns the conda environment in the cache of tools, or "" if there is none.
func defaultPeers() string {
	home, _ := os.UserHomeDir()
	folder := filepath.Join(cmp.Or(os.Getenv("BSFA_TOOLS"), filepath.Join(home, ".cache", "bsfa-tools")), "peers")
	if _, err := os.Stat(folder); err != nil {
		return ""
	}
	return folder
}

// environmentManager finds a program that can activate the environment, which
// sets the paths of CmdStan and its compiler.
func environmentManager() (string, error) {
	for _, name := range []string{"micromamba", "mamba", "conda"} {
		if path, err := exec.LookPath(name); err == nil {
			return path, nil
		}
	}
	return "", errors.New("running Stan needs micromamba, mamba or conda on the PATH")
}

func (s stan) measure(ctx context.Context, p problem) (measurement, error) {
	manager, err := environmentManager()
	if err != nil {
		return measurement{}, err
	}
	environment, err := filepath.Abs(s.options.peers)
	if err != nil {
		return measurement{}, err
	}
	command := exec.CommandContext(ctx, manager, "run", "-p", environment, "python", "-B", filepath.Join(s.root, "bench", "run_stan.py"),
		p.name, p.data, "--draws", fmt.Sprint(s.options.stanDraws), "--seed", fmt.Sprint(s.options.seed))
	if s.options.reuseStan {
		command.Args = append(command.Args, "--reuse")
	}
	var complaints bytes.Buffer
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		return measurement{}, fmt.Errorf("%s: %w\n%s", command, err, &complaints)
	}
	return readOutcome(output, p, s.options.stanDraws)
}

// readOutcome reads what run_stan.py prints.
func readOutcome(output []byte, p problem, draws int) (measurement, error) {
	var outcome struct {
		CPUSeconds  float64 `json:"cpu_seconds"`
		Estimates   map[string]estimate
		Divergences int
		Measured    string
		Reused      bool
	}
	if err := json.Unmarshal(output, &outcome); err != nil {
		return measurement{}, fmt.Errorf("reading Stan's figures: %w\n%s", err, output)
	}
	if len(outcome.Estimates) != len(p.reference) {
		return measurement{}, fmt.Errorf("%s: problems.py names %d parameters, and the reference %d", p.name, len(outcome.Estimates), len(p.reference))
	}
	m := measurement{draws: draws, cpuSeconds: outcome.CPUSeconds, estimates: outcome.Estimates, reused: outcome.Reused}
	m.remark = fmt.Sprintf("%s; %d divergences", m.agreement(p), outcome.Divergences)
	if m.reused {
		m.remark += "; NOT THIS RUN: saved " + outcome.Measured
	}
	return m, nil
}
