package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/output/export"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

func init() {
	var model, out string
	var draws, threads int
	cmd := &cobra.Command{
		Use:     "export DIR WHAT --out FILE",
		Short:   "Write a model's pointwise log likelihood or predictive draws as Parquet",
		Long:    "Write figures of one model as a Parquet file, for R, Python or DuckDB.\n\nWHAT is one of " + strings.Join(export.Names, ", ") + ".",
		Example: "  bsfa export runs/study log-likelihood --model permanent --out loglik.parquet",
		Args:    cobra.ExactArgs(2),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if threads, err = threadCount(threads); err != nil {
				return err
			}
			run, err := openOneModel(cmd.Context(), args[0], model)
			if err != nil {
				return err
			}
			for i := range run.Entries {
				write, err := export.Parquet(cmd.Context(), &run.Entries[i], args[1], draws, threads)
				if err != nil {
					return err
				}
				if err := store.WriteFile(out, write); err != nil {
					return err
				}
			}
			return printStates(run).orNil()
		},
	}
	addOneModelFlag(cmd, &model)
	cmd.Flags().StringVar(&out, "out", "", "the Parquet `FILE` to write")
	_ = cmd.MarkFlagRequired("out")
	cmd.Flags().IntVar(&draws, "draws", 0, "take at most `N` draws, evenly spaced (default: 4000, and fewer for large data)")
	addThreadsFlag(cmd, &threads)
	addJSONFlag(cmd)
	root.AddCommand(cmd)
}
