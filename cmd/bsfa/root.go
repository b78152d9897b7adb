package main

import (
	"errors"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// version is set for a release, with -ldflags "-X main.version=1.2.3".
var version string

// root is the program. Each command adds itself to it in its own file.
var root = &cobra.Command{
	Use:   "bsfa",
	Short: "Stochastic frontier analysis with endogenous inputs",
	Long: `bsfa fits Bayesian and maximum likelihood stochastic frontiers with endogenous inputs.

To see it work:
  bsfa example quickstart
  bsfa run quickstart.toml

Exit status: 0 done; 1 failed; 2 bad input, nothing written; 3 written, but a model
did not converge; 4 stopped early, and the same command goes on from there.`,
	Version:       programVersion(),
	SilenceErrors: true,
	SilenceUsage:  true,
}

// executeRoot runs the command line. What cobra refuses before a command
// starts, such as an unknown flag, is bad input.
func executeRoot() error {
	started := false
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		if err := cmd.ValidateRequiredFlags(); err != nil {
			return err
		}
		if err := cmd.ValidateFlagGroups(); err != nil {
			return err
		}
		// An unset shell variable must not send --fresh to the default folder.
		if out := cmd.Flags().Lookup("out"); out != nil && out.Changed && out.Value.String() == "" {
			return errors.New("--out is empty; give a path, or leave it out")
		}
		started = true
		return nil
	}
	root.SetVersionTemplate("bsfa {{.Version}}\n")
	cmd, err := root.ExecuteC()
	if err != nil && !started {
		return problem.At("", "%v\nUsage: %s\nSee %s --help.", err, cmd.UseLine(), cmd.CommandPath())
	}
	return err
}

// programVersion is the release, or else what Go recorded of the commit.
func programVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "development"
}

// addSetFlag adds --set, whose values may hold commas.
func addSetFlag(cmd *cobra.Command, overrides *[]string) {
	cmd.Flags().StringArrayVar(overrides, "set", nil, "override a key of the config, as `KEY=VALUE`; may be repeated")
}

// addModelFlag adds --model.
func addModelFlag(cmd *cobra.Command, names *[]string) {
	cmd.Flags().StringArrayVar(names, "model", nil, "take only the model of this `NAME`; may be repeated")
}

// addThreadsFlag adds --threads, whose value goes through threadCount.
func addThreadsFlag(cmd *cobra.Command, threads *int) {
	cmd.Flags().IntVar(threads, "threads", 0, "use at most `N` threads, which changes no result (default: all the CPUs allowed)")
}

// threadCount checks the value of --threads, and fills in its default.
func threadCount(flag int) (int, error) {
	switch {
	case flag < 0:
		return 0, problem.At(fmt.Sprintf("--threads %d", flag), "give 1 or more, or leave it out to use every CPU")
	case flag == 0:
		return runtime.GOMAXPROCS(0), nil
	}
	// More threads than CPUs would gain nothing, and each costs memory.
	return min(flag, runtime.NumCPU()), nil
}
