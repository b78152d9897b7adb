package main

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// A problem is one model and data set that both programs fit.
type problem struct {
	name, config, data string
	// ess is the least bulk ESS that bsfa must reach.
	ess float64
	// reference holds a long Stan run's posterior. Its parameters are those
	// that problems.py names, so they are the ones whose ESS counts.
	reference map[string]estimate
}

type estimate struct{ Mean, MCSE, ESS float64 }

func moduleRoot(ctx context.Context) (string, error) {
	root, err := exec.CommandContext(ctx, "go", "list", "-f", "{{.Dir}}", "-m", "github.com/bsfa-go/bsfa").Output()
	if err != nil {
		return "", fmt.Errorf("run this inside a clone of bsfa: %w", err)
	}
	return strings.TrimSpace(string(root)), nil
}

func loadProblem(root, name string, o options) (p problem, err error) {
	p = problem{
		name:   name,
		config: filepath.Join(root, "bench", "configs", name+".toml"),
		data:   filepath.Join(root, "testdata", "data", name+".csv"),
		ess:    cmp.Or(o.ess, 2000),
	}
	if _, err := os.Stat(p.config); err != nil {
		return p, fmt.Errorf("there is no problem %q: give the name of a file in bench/configs, without .toml", name)
	}
	if strings.HasPrefix(name, "rice-") {
		if o.rice == "" {
			return p, fmt.Errorf("%s needs the rice data: give its file with -rice (bench/README.md says where to get it)", name)
		}
		if p.data, err = filepath.Abs(o.rice); err != nil {
			return p, err
		}
		p.ess = cmp.Or(o.ess, 10000)
	}
	text, err := os.ReadFile(filepath.Join(root, "testdata", "reference", "posterior", name+".json"))
	if err != nil {
		return p, err
	}
	var reference struct{ Parameters map[string]estimate }
	err = json.Unmarshal(text, &reference)
	p.reference = reference.Parameters
	return p, err
}
