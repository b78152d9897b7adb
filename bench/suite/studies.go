package main

import (
	"context"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/BurntSushi/toml"
)

// A config's models go to the halves in turn. The sampler may be tuned on the first half alone.
var halves = [2]string{"tuning", "held-out"}

// A study is one model of a config in the folder studies.
type study struct {
	name, half, config, model string
	// files holds the flags that point it to the real data.
	files []string
}

func chooseStudies(ctx context.Context, o options) (chosen []study, err error) {
	folder, err := exec.CommandContext(ctx, "go", "list", "-find", "-f", "{{.Dir}}", "github.com/bsfa-go/bsfa/bench/suite").Output()
	if err != nil {
		return nil, fmt.Errorf("run this inside a clone of bsfa: %w", err)
	}
	configs, err := filepath.Glob(filepath.Join(strings.TrimSpace(string(folder)), "studies", "*.toml"))
	if err != nil {
		return nil, err
	}
	for _, config := range configs {
		studies, err := readStudies(config, o.data)
		if err != nil {
			return nil, err
		}
		for _, s := range studies {
			if !o.only.MatchString(s.name) || o.half != "" && o.half != s.half {
				continue
			}
			if s.files != nil && o.data == "" {
				return nil, fmt.Errorf("%s needs real data: give its folder with -data (bench/README.md says where to get it)", s.name)
			}
			chosen = append(chosen, s)
		}
	}
	if chosen == nil {
		return nil, errors.New("-only and -half leave no study")
	}
	return chosen, nil
}

func readStudies(path, data string) (studies []study, err error) {
	var config struct {
		Data   struct{ File string }
		Models map[string]struct{ Neighbours struct{ File string } }
	}
	meta, err := toml.DecodeFile(path, &config)
	if err != nil {
		return nil, err
	}
	// A bare name stands for real data.
	locate := func(key, file string) []string {
		if file != filepath.Base(file) {
			return nil
		}
		return []string{"--set", key + "=" + filepath.Join(data, file)}
	}
	for _, key := range meta.Keys() {
		if len(key) != 2 || key[0] != "models" {
			continue
		}
		s := study{
			name: strings.TrimSuffix(filepath.Base(path), ".toml") + "/" + key[1], half: halves[len(studies)%2],
			config: path, model: key[1], files: locate("data.file", config.Data.File),
		}
		// A run checks every model's files, and not its own alone.
		for name, model := range config.Models {
			s.files = append(s.files, locate("models."+name+".neighbours.file", model.Neighbours.File)...)
		}
		studies = append(studies, s)
	}
	return studies, nil
}
