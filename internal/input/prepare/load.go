// Package prepare takes a config to models that are ready to fit. It reads the
// data, chooses each model's rows, builds and classes its terms, and makes
// every check that needs no fitting.
package prepare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/inference/region"
	"github.com/bsfa-go/bsfa/internal/inference/restriction"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/models"
)

// A Study is a config whose models have passed every check.
type Study struct {
	// Config has all the file's models, and Models only those asked for.
	Config *config.Study
	Models []*Model
	// DataHash is the SHA-256 of the data file, in hexadecimal.
	DataHash string
	FileRows int
	// TimeStep says what one period is, where the data has time.
	TimeStep string
	// ColumnLabels are those that the data file has for the columns read.
	ColumnLabels map[string]string
	// Notes say how the file was read. Warnings concern the models together.
	Notes    []string
	Warnings []models.Warning
}

// A Model is ready to fit.
type Model struct {
	Spec    config.Model
	Kind    kinds.Kind
	Sample  *models.Sample
	Dropped []Drop
	Terms   []Term
	Centres []formula.Centre
	// Findings belong with the fit's own. Preview holds what the model itself
	// has to say before a fit, which its Result will say again.
	Findings, Preview models.Findings

	// Exactly one of these is set.
	Bayesian  models.Bayesian
	Estimator models.Estimator
	// Description is whichever of them is set.
	Description models.Description
}

// ReadConfig reads a config, with each KEY=VALUE of overrides applied, and no data.
func ReadConfig(path string, overrides []string) (*config.Study, error) {
	var schemas []config.Schema
	for _, kind := range kinds.All() {
		schemas = append(schemas, kind.Schema())
	}
	return config.Read(path, overrides, schemas)
}

// Load reads a config and its data, and builds the named models, or all of them.
func Load(configPath string, overrides, modelNames []string) (*Study, error) {
	settings, err := ReadConfig(configPath, overrides)
	if err != nil {
		return nil, err
	}
	specs, err := settings.Select(modelNames)
	if err != nil {
		return nil, err
	}
	if settings.Data.File == "" && settings.Simulation != nil {
		return nil, problem.At(configPath, "has no data file, but a [simulation]; run its study with `bsfa simulate`, "+
			"or write a data set with `bsfa simulate --data FILE` and pass --set data.file=FILE")
	}
	file, err := openFile(settings.Data)
	if err != nil {
		return nil, settings.Locate("", err)
	}
	plans := make([]*plan, len(specs))
	for i, spec := range specs {
		if plans[i], err = planOfKind(spec, file.column); err != nil {
			return nil, settings.Locate(spec.Name, err)
		}
	}
	data, hash, err := file.readAndHash(plans)
	if err != nil {
		return nil, settings.Locate("", err)
	}
	study := &Study{Config: settings, DataHash: hash, FileRows: data.Table.Rows, Notes: data.Table.Notes, ColumnLabels: columnLabels(data.Table)}
	if data.Timeline != nil {
		study.TimeStep = data.Timeline.Step
	}
	for _, p := range plans {
		model, err := data.model(p)
		if err == nil {
			err = model.build()
		}
		if err != nil {
			return nil, settings.Locate(p.spec.Name, err)
		}
		study.Models = append(study.Models, model)
	}
	study.Warnings = differentRows(study.Models)
	if len(specs) == len(settings.Models) {
		study.Warnings = append(study.Warnings, unusedLabels(settings.Labels, file.header, study.Models)...)
	}
	return study, nil
}

// buildBayesian builds the model twice if keys of its default priors are to change.
func (m *Model) buildBayesian() (err error) {
	m.Bayesian, err = m.Kind.Bayesian(m.Spec, m.Sample)
	if err != nil || m.Spec.PriorChanges == nil {
		return err
	}
	m.Spec.Priors = m.Bayesian.Priors()
	for _, change := range m.Spec.PriorChanges {
		if err := change.Apply(&m.Spec.Priors); err != nil {
			return err
		}
	}
	m.Spec.PriorChanges = nil
	m.Bayesian, err = m.Kind.Bayesian(m.Spec, m.Sample)
	return err
}

// build checks the sample and makes the kind's model of it.
func (m *Model) build() error {
	sample := m.counted(m.Sample)
	compressed, err := checks.Identify(sample)
	if err != nil {
		return err
	}
	m.Kind, _ = kinds.Find(m.Spec.Kind)
	if m.Kind.Bayesian != nil && m.Sample.Distance != nil {
		if err := m.priorsForAnyNumeraire(); err != nil {
			return err
		}
	}
	if m.Kind.Bayesian != nil {
		err = m.buildBayesian()
		m.Description, _ = m.Bayesian.(models.Description)
	} else {
		m.Estimator, err = m.Kind.Estimator(m.Spec, m.Sample)
		m.Description, _ = m.Estimator.(models.Description)
	}
	if err != nil {
		return err
	}
	// A misspelt parameter is found before the chains run, and not after.
	fitted := m.Description.Sample()
	if err := m.checkHypotheses(); err != nil {
		return err
	}
	// A model may add terms of its own, and the tests must allow for them.
	if len(fitted.Frontier) > len(m.Sample.Frontier) {
		m.listAdded("frontier", fitted.Frontier, m.Sample.Frontier)
		m.listAdded(ReducedForms, fitted.Exogenous, m.Sample.Exogenous)
		sample = m.counted(fitted)
		if compressed, err = checks.Identify(sample); err != nil {
			return err
		}
	}
	if models.EffectsOf(m.Description) == models.FixedEffects {
		m.Findings.Warnings = append(m.Findings.Warnings, checks.Absorbed(m.Sample, fitted)...)
		sample = m.counted(fitted)
	}
	m.Findings.Add(checks.Findings(sample, compressed, checks.LevelsOf(m.Description)))
	if slices.Contains(m.Kind.Schema().Keys, "noise_distribution") && m.Spec.Classes <= 1 {
		checks.OfferStudent(&m.Findings, m.Spec.NoiseDistribution == "student-t")
	}
	if model, ok := m.Description.(interface{ Findings() models.Findings }); ok {
		m.Preview = model.Findings()
	}
	return nil
}

func (m *Model) checkHypotheses() error {
	layout, sample := m.Description.Layout(), m.Description.Sample()
	hypotheses, err := restriction.ParseAll(m.Spec.Restrictions, layout, sample)
	if err != nil || len(hypotheses) == 0 {
		return err
	}
	imposed, err := region.New(layout, sample, nil)
	return cmp.Or(err, imposed.CheckTests(hypotheses))
}

// counted gives a sample weights that add up to the number of observations, since
// the tests count them as copies of rows and sampling weights have any scale.
func (m *Model) counted(sample *models.Sample) *models.Sample {
	if m.Spec.WeightType != "sampling" || sample.Weights == nil {
		return sample
	}
	counted := *sample
	counted.Weights = slices.Clone(counted.Weights)
	floats.Scale(float64(counted.Rows())/floats.Sum(counted.Weights), counted.Weights)
	// Only a sandwich is right under sampling weights, so a firm of one row is a cluster too.
	if counted.Cluster == nil {
		counted.Cluster = counted.Firm
	}
	return &counted
}

func differentRows(fitted []*Model) []models.Warning {
	var rows [][]int
	var names [][]string
	for _, model := range fitted {
		i := slices.IndexFunc(rows, func(other []int) bool { return slices.Equal(other, model.Sample.Row) })
		if i < 0 {
			i, rows, names = len(rows), append(rows, model.Sample.Row), append(names, nil)
		}
		names[i] = append(names[i], model.Spec.Name)
	}
	if len(rows) < 2 {
		return nil
	}
	groups := make([]string, len(rows))
	for i := range rows {
		groups[i] = fmt.Sprintf("%d for %s", len(rows[i]), strings.Join(names[i], ", "))
	}
	return []models.Warning{{Code: "different_rows", Message: "the models use different rows (" + strings.Join(groups, "; ") +
		"), so their estimates and fit do not compare directly; `bsfa check` shows what each drops, and where = \"!is.na(COLUMN)\" under [data] puts them on the same rows"}}
}
