package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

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
	for _, note := range array.Options.Notes {
		fmt.Fprintln(os.Stderr, note)
	}
	if s.dryRun {
		return array.Print(os.Stdout)
	}
	if array.MostTasks, err = slurm.MostTasks(len(array.Tasks)); err != nil {
		return err
	}
	if err := reserve(); err != nil {
		return err
	}
	if array.Options.Wait {
		fmt.Fprintln(os.Stderr, "Waiting until the jobs have ended. Ctrl-C ends the wait, and leaves them running.")
	}
	jobs, err := array.Submit()
	if err != nil {
		return err
	}
	s.describe(jobs, array.Options)
	return exitStatus(jobs.Status).orNil()
}

func (s submission) describe(jobs slurm.Submitted, options slurm.Options) {
	tasks := wording.Plural(len(s.tasks), "task")
	if ids := jobs.ArrayIDs; len(ids) == 1 {
		fmt.Printf("Submitted job %s, an array of %s, and job %s to summarise it.\n", ids[0], tasks, jobs.FinalID)
	} else {
		fmt.Printf("Submitted jobs %s, as one array here cannot hold %s, and job %s to summarise them.\n", strings.Join(ids, ", "), tasks, jobs.FinalID)
	}
	if !options.OwnLogs {
		fmt.Printf("Logs are in %s. ", store.SlurmDir(s.dir))
	}
	fmt.Println(s.howFar)
}

func (s submission) array() (slurm.Array, error) {
	options, err := slurm.ParseOptions(s.options, os.Environ())
	if err != nil {
		return slurm.Array{}, err
	}
	program, errProgram := os.Executable()
	workDir, errWorkDir := os.Getwd()
	absolute, errAbsolute := filepath.Abs(s.dir)
	array := slurm.Array{
		Name: "bsfa-" + filepath.Base(absolute), WorkDir: workDir, Dir: store.SlurmDir(absolute), Options: options,
		Final: append([]string{program}, s.final...), MostTasks: slurm.UsualMostTasks,
	}
	for _, task := range s.tasks {
		if !options.Requeues() {
			task = slices.DeleteFunc(task, func(word string) bool { return word == "--requeue" })
		}
		array.Tasks = append(array.Tasks, append([]string{program}, task...))
	}
	return array, errors.Join(errProgram, errWorkDir, errAbsolute)
}
