package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
)

// stan runs run_stan.py in the conda environment.
type stan struct {
	root    string
	options options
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
	var complaints bytes.Buffer
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		return measurement{}, fmt.Errorf("%s: %w\n%s", command, err, &complaints)
	}
	var outcome struct {
		CPUSeconds  float64            `json:"cpu_seconds"`
		ESS         map[string]float64 `json:"ess_bulk"`
		Divergences int
	}
	if err := json.Unmarshal(output, &outcome); err != nil {
		return measurement{}, fmt.Errorf("reading Stan's figures: %w\n%s", err, output)
	}
	if len(outcome.ESS) != len(p.reference) {
		return measurement{}, fmt.Errorf("%s: problems.py names %d parameters, and the reference %d", p.name, len(outcome.ESS), len(p.reference))
	}
	m := measurement{
		draws: s.options.stanDraws, cpuSeconds: outcome.CPUSeconds, estimates: map[string]estimate{},
		remark: fmt.Sprint(outcome.Divergences, " divergences"),
	}
	for name, ess := range outcome.ESS {
		m.estimates[name] = estimate{ESS: ess}
	}
	return m, nil
}
