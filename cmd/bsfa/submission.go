package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/run/slurm"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// A submission is a study split into a Slurm array, and a final job to summarise it.
type submission struct {
	dir string
	// tasks and final are arguments for this program.
	tasks [][]string
	final []string
	// options are the user's own for sbatch.
	options []string
	dryRun  bool
	// howFar tells the user how to follow the jobs.
	howFar string
}

// submit calls reserve, which writes the study's folder, only once nothing else can refuse.
func (s submission) submit(reserve func() error) error {
	array, err := s.array()
	if err != nil {
		return err
	}
	if err := array.Check(); err != nil {
		return err
	}
	if s.dryRun {
		return array.Print(os.Stdout)
	}
	if err := slurm.Available(); err != nil {
		return err
	}
	if err := reserve(); err != nil {
		return err
	}
	arrayID, finalID, err := array.Submit()
	if err != nil {
		return err
	}
	fmt.Printf("Submitted job %s, an array of %s, and job %s to summarise it.\nLogs are in %s. %s\n",
		arrayID, wording.Plural(len(s.tasks), "task"), finalID, store.SlurmDir(s.dir), s.howFar)
	return nil
}

func (s submission) array() (slurm.Array, error) {
	program, errProgram := os.Executable()
	workDir, errWorkDir := os.Getwd()
	absolute, errAbsolute := filepath.Abs(s.dir)
	array := slurm.Array{
		Name: "bsfa-" + filepath.Base(absolute), WorkDir: workDir, Dir: store.SlurmDir(absolute), Options: s.options,
		Final: append([]string{program}, s.final...),
	}
	for _, task := range s.tasks {
		array.Tasks = append(array.Tasks, append([]string{program}, task...))
	}
	return array, errors.Join(errProgram, errWorkDir, errAbsolute)
}
