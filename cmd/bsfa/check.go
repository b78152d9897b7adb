package main

import (
	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/output/check"
)

func init() {
	var overrides, modelNames []string
	cmd := &cobra.Command{
		Use:   "check CONFIG",
		Short: "Validate a config and its data, and fit nothing",
		Long: `Make every check that run makes first, and show what the data became: the rows used and
dropped, the panel's shape, each term and its class, the skew of the residuals, the
strength of the instruments, and the priors. Nothing is fitted or written.`,
		Example: "  bsfa check study.toml\n  bsfa check study.toml --model kk --set data.file=rice.dta",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			study, err := prepare.Load(args[0], overrides, modelNames)
			if err != nil {
				return err
			}
			if asJSON {
				document.AddStudy(study)
			}
			return check.Write(results(), cmd.ErrOrStderr(), study)
		},
	}
	addModelFlag(cmd, &modelNames)
	addSetFlag(cmd, &overrides)
	addJSONFlag(cmd)
	root.AddCommand(cmd)
}
