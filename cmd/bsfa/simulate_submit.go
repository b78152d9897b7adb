package main

import (
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/simulate"
)

func (f *simulateFlags) submitStudy(study *simulate.Study, sbatchOptions []string) error {
	command := []string{"simulate", "--out=" + f.out}
	for _, override := range f.overrides {
		command = append(command, "--set="+override)
	}
	for _, model := range f.models {
		command = append(command, "--model="+model)
	}
	job := submission{
		dir: f.out, options: sbatchOptions, dryRun: f.dryRun, howFar: "To see how far it has come, put --summarise in place of --submit.",
		final: slices.Concat(command, []string{"--summarise", "--", study.Config.Path}),
	}
	tasks := min(f.submit, study.Config.Simulation.Replications)
	for task := 1; task <= tasks; task++ {
		job.tasks = append(job.tasks, slices.Concat(command, []string{fmt.Sprintf("--task=%d/%d", task, tasks), "--requeue", "--", study.Config.Path}))
	}
	return job.submit(study.Reserve)
}
