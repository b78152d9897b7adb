package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/output/report"
)

func init() {
	cmd := &cobra.Command{
		Use:   "keys",
		Short: "List every key of a config, and the kinds that take it",
		Args:  cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			table := report.Table{Name: "keys", Columns: []report.Column{
				report.TextColumn("table"), report.TextColumn("key"), report.TextColumn("takes"), report.TextColumn("kinds"),
			}}
			for _, key := range config.Keys() {
				takes := "one value"
				if key.IsList {
					takes = "a list"
				}
				table.Add(report.Text(key.Table), report.Text(key.Name), report.Text(takes), report.Text(kindsThatTake(key)))
			}
			document.AddTables(table)
			return report.WriteText(results(), table)
		},
	}
	addJSONFlag(cmd)
	root.AddCommand(cmd)
}

func kindsThatTake(key config.Key) string {
	var names []string
	for _, kind := range kinds.All() {
		if kind.Schema().Takes(key.Name) {
			names = append(names, kind.Name)
		}
	}
	if key.Table != "model" || len(names) == len(kinds.All()) {
		return "all"
	}
	return strings.Join(names, ", ")
}
