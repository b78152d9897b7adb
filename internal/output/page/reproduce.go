package page

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

func reproductionSection(folder *store.Folder, fits []*fit) (*section, error) {
	s := &section{ID: "reproduce", Title: "Reproducing the run", Folded: "The config, the versions and the files"}
	table := report.Table{Name: "run", Title: "What was run", Columns: []report.Column{report.TextColumn("model"), report.NumberColumn("rows used"),
		report.NumberColumn("rows in file"), report.TextColumn("draws"), report.NumberColumn("CPU seconds"), report.TextColumn("bsfa version"), report.TextColumn("kernels")}}
	for _, f := range fits {
		var draws string
		if f.Bayesian {
			draws = fmt.Sprintf("%d × %s", f.Fit.Chains, wording.Thousands(f.Fit.Draws))
		}
		table.Add(report.Text(f.Label()), report.Count(f.Stored.Rows), report.Count(f.Stored.FileRows), report.Text(draws),
			report.Fixed(f.Fit.CPUSeconds, 2), report.Text(f.Stored.Version), report.Text(strings.Join(f.Fit.Kernels, ", ")))
		for _, drop := range f.Stored.Dropped {
			table.Notes = append(table.Notes, fmt.Sprintf("%s dropped %s: %s.", f.Name, wording.Plural(drop.Count, "row"), drop.Reason))
		}
	}
	s.table(table)
	s.text("The run was made from " + folder.Run.ConfigFile + ". Below is its config as resolved, with the priors that were really used. " +
		"Save it as again.toml in the folder where the run was started, and give the command `bsfa run again.toml`. " +
		"The same version, on the same kind of CPU, gives the same draws.")
	configs, err := resolvedConfigs(folder.Models())
	for _, text := range configs {
		s.Parts = append(s.Parts, part{Code: text})
	}
	s.text("Each table of this page is in " + tablesDir + " as CSV, Markdown and LaTeX, and in tables.xlsx there. Each plot is in " + plotsDir + " as SVG and PDF.")
	return s, err
}

// resolvedConfigs returns one config, or more if models were added to the
// folder with other data or chains.
func resolvedConfigs(stored []*store.Model) ([]string, error) {
	type draft struct{ data, chains, models string }
	var drafts []draft
	for _, model := range stored {
		data, err := tomlTable("data", model.Data)
		if err != nil {
			return nil, err
		}
		data = "# The data file's SHA-256 is " + model.DataHash + "\n" + data
		spec, err := tomlTable("models."+tomlKey(model.Spec.Name), model.Spec)
		if err != nil {
			return nil, err
		}
		chains := fmt.Sprintf("[chains]\nseed = %d\n", model.Spec.Seed)
		if c := model.Chains; c != nil {
			if chains, err = tomlTable("chains", config.Chains{Count: c.Count, Warmup: c.Warmup, Draws: c.Draws, Thin: c.Thin,
				Seed: c.Seed, LatentThin: c.LatentThin, TargetESS: c.TargetESS}); err != nil {
				return nil, err
			}
		}
		// A model without chains needs only their seed, so it joins any that have it.
		covers := func(a, b string) bool { return strings.Contains(a, strings.TrimPrefix(b, "[chains]")) }
		at := slices.IndexFunc(drafts, func(d draft) bool { return d.data == data && (covers(d.chains, chains) || covers(chains, d.chains)) })
		if at < 0 {
			at, drafts = len(drafts), append(drafts, draft{data: data})
		}
		if len(chains) > len(drafts[at].chains) {
			drafts[at].chains = chains
		}
		drafts[at].models += "\n" + spec
	}
	var configs []string
	for _, d := range drafts {
		configs = append(configs, d.data+"\n"+d.chains+d.models)
	}
	return configs, nil
}
