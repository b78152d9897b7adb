package study

import (
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

func entriesOf(study *prepare.Study, options Options) ([]store.Entry, error) {
	if err := checkOptions(study, options); err != nil {
		return nil, err
	}
	entries := make([]store.Entry, len(study.Models))
	for i, model := range study.Models {
		encoded, err := store.EncodeSample(model.Sample)
		if err != nil {
			return nil, err
		}
		// A matrix from coordinates can be made again from the sample, and may be large.
		if model.Spec.Neighbours.FromFile() && model.Description.Sample().Links != nil {
			if err := encoded.AddLinks(model.Description.Sample().Links); err != nil {
				return nil, err
			}
		}
		record := recordOf(study, model, options.Version)
		if record.Fingerprint, err = fingerprintOf(record, encoded.Hash); err != nil {
			return nil, err
		}
		addPositions(&record, model.Sample.ListedIDs)
		record.Fingerprint = record.Fingerprint.BegunBy(options.samplerVersion())
		entries[i] = store.Entry{Record: record, Sample: model.Sample, Encoded: encoded, Fresh: options.Fresh}
	}
	return entries, nil
}

func recordOf(study *prepare.Study, model *prepare.Model, version string) store.Record {
	record := store.Record{
		Spec: model.Spec, Data: study.Config.Data, DataHash: study.DataHash, FileRows: study.FileRows,
		Rows: model.Sample.Rows(), Firms: model.Sample.Firms(), Dropped: []store.Drop{}, TimeStep: study.TimeStep,
		Checks: store.RecordFindings(model.Findings), Version: version, ColumnLabels: study.ColumnLabels,
	}
	for _, drop := range model.Dropped {
		record.Dropped = append(record.Dropped, store.Drop{Reason: drop.Reason, Count: drop.Count, Rows: drop.Rows})
	}
	for _, centre := range model.Centres {
		record.Centres = append(record.Centres, store.Centre{Variable: centre.Variable, Mean: centre.Mean})
	}
	if model.Bayesian != nil {
		record.Spec.Priors = model.Bayesian.Priors()
		record.Chains = chainsOf(study.Config.Chains)
		for _, parameter := range model.Bayesian.Parameters() {
			record.Parameters = append(record.Parameters, parameter.Name)
		}
	}
	return record
}

func chainsOf(c config.Chains) *store.Chains {
	return &store.Chains{Count: c.Count, Warmup: c.Warmup, Draws: c.Draws, Thin: c.Thin, Seed: c.Seed, TargetESS: c.TargetESS, LatentThin: c.LatentThin}
}
