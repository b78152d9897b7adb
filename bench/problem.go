package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/BurntSushi/toml"
)

// A problem is one model and data set that both programs fit.
type problem struct {
	name, config, data string
	// ess is the least bulk ESS that bsfa must reach.
	ess float64
	// reference holds a long Stan run's posterior. Its parameters are those
	// that problems.py names, so they are the ones whose ESS counts. It is nil
	// for a problem that Stan does not fit, where every parameter that moves counts.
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
	p = problem{name: name, config: filepath.Join(root, "bench", "configs", name+".toml"), ess: cmp.Or(o.ess, 2000)}
	if strings.HasPrefix(name, "rice-") {
		p.ess = cmp.Or(o.ess, 10000)
	}
	var config struct{ Data struct{ File string } }
	if _, err := toml.DecodeFile(p.config, &config); err != nil {
		return p, fmt.Errorf("%q must be the name of a file in bench/configs, without .toml: %w", name, err)
	}
	// A bare name stands for real data.
	switch file := config.Data.File; {
	case file != filepath.Base(file):
		p.data = filepath.Join(filepath.Dir(p.config), file)
	case o.data == "":
		return p, fmt.Errorf("%s needs %s: give its folder with -data (bench/README.md says where to get it)", name, file)
	default:
		if p.data, err = filepath.Abs(filepath.Join(o.data, file)); err != nil {
			return p, err
		}
	}
	text, err := os.ReadFile(filepath.Join(root, "testdata", "reference", "posterior", name+".json"))
	if errors.Is(err, os.ErrNotExist) {
		return p, nil
	} else if err != nil {
		return p, err
	}
	var reference struct{ Parameters map[string]estimate }
	err = json.Unmarshal(text, &reference)
	p.reference = reference.Parameters
	return p, err
}
