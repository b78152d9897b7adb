package main

import (
	"context"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

func addOneModelFlag(cmd *cobra.Command, name *string) {
	cmd.Flags().StringVar(name, "model", "", "the model of this `NAME`, if the folder has several")
}

// openOneModel opens the named model, which need not be named if it is the folder's only one.
func openOneModel(ctx context.Context, dir, name string) (*compare.Run, error) {
	if name != "" {
		return compare.Open(ctx, []string{dir}, []string{name})
	}
	folder, err := store.Open(dir)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, model := range folder.Models() {
		names = append(names, model.Spec.Name)
	}
	if len(names) > 1 {
		return nil, problem.At(dir, "the folder has several models; choose one of %s with --model", strings.Join(names, ", "))
	}
	return compare.Open(ctx, []string{dir}, nil)
}
