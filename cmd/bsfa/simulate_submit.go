package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/slurm"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/internal/simulate"
)

func (f *simulateFlags) submitStudy(study *simulate.Study, sbatchOptions []string) error {
	program, errProgram := os.Executable()
	workDir, errWorkDir := os.Getwd()
	absolute, errAbsolute := filepath.Abs(f.out)
	if err := errors.Join(errProgram, errWorkDir, errAbsolute); err != nil {
		return err
	}
	command := []string{program, "simulate", "--out=" + f.out}
	for _, override := range f.overrides {
		command = append(command, "--set="+override)
	}
	for _, model := range f.models {
		command = append(command, "--model="+model)
	}
	array := slurm.Array{
		Name: "bsfa-" + filepath.Base(absolute), WorkDir: workDir, Dir: store.SlurmDir(absolute), Options: sbatchOptions,
		Final: slices.Concat(command, []string{"--summarise", "--", study.Config.Path}),
	}
	tasks := min(f.submit, study.Config.Simulation.Replications)
	for task := 1; task <= tasks; task++ {
		array.Tasks = append(array.Tasks, slices.Concat(command, []string{fmt.Sprintf("--task=%d/%d", task, tasks), "--requeue", "--", study.Config.Path}))
	}
	if err := array.Check(); err != nil {
		return err
	}
	if f.dryRun {
		return array.Print(os.Stdout)
	}
	if err := slurm.Available(); err != nil {
		return err
	}
	if err := study.Reserve(); err != nil {
		return err
	}
	arrayID, finalID, err := array.Submit()
	if err != nil {
		return err
	}
	fmt.Printf("Submitted job %s, an array of %s, and job %s to summarise it.\nLogs are in %s. To see how far it has come, put --summarise in place of --submit.\n",
		arrayID, report.Plural(tasks, "task"), finalID, store.SlurmDir(f.out))
	return nil
}
