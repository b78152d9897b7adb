package export

import (
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
)

// A Model is what a command knows of one.
type Model struct {
	Name string `json:"name"`
	// State is ready, converged, not-converged, unfinished or failed. Alert explains the last three.
	State string `json:"state"`
	Alert string `json:"alert"`
	*Description
	*Results
}

// A Description is a model and its data, before any fit.
type Description struct {
	Title    string `json:"title"`
	Bayesian bool   `json:"bayesian"`
	// Config has the priors that are really used.
	Config  config.Model `json:"config"`
	Outcome string       `json:"outcome"`
	Rows    int          `json:"rows"`
	Firms   int          `json:"firms"`
	Dropped []store.Drop `json:"dropped"`
	Blocks  []Block      `json:"blocks"`
	store.Findings
}

// A Block is the parameters that share a name. One that is a single number has the label "".
type Block struct {
	Name       string   `json:"name"`
	Meaning    string   `json:"meaning"`
	Labels     []string `json:"labels"`
	Parameters []string `json:"parameters"`
	// Free counts those that are neither held nor derived from others.
	Free int `json:"free"`
}

// Results are those of a fit, but for the figures of each row.
type Results struct {
	Folder    string `json:"folder"`
	Estimates Table  `json:"estimates"`
	// Covariance is the posterior's, or else the estimates'. It is null where there is none.
	Covariance [][]store.Number `json:"covariance"`
	Statistics []Statistic      `json:"statistics"`
	Chains     int              `json:"chains"`
	Draws      int              `json:"draws"`
	// Text is the summary as the terminal has it.
	Text string `json:"text"`
}

// A Statistic is a named figure.
type Statistic struct {
	Name  string       `json:"name"`
	Value store.Number `json:"value"`
}

func describe(m report.Model, dropped []store.Drop, found models.Findings) *Description {
	d := &Description{
		Title: m.Title, Bayesian: m.Bayesian, Config: m.Spec, Outcome: m.Sample.Outcome.Name,
		Rows: m.Sample.Rows(), Firms: m.Sample.Firms(), Dropped: list(dropped), Findings: store.RecordFindings(found),
	}
	for _, block := range m.Layout {
		listed := Block{Name: block.Name, Meaning: block.Meaning, Labels: []string{}, Parameters: []string{}}
		for j, element := range block.Elements {
			listed.Labels, listed.Parameters = append(listed.Labels, element.Label), append(listed.Parameters, block.Parameter(j))
			if !block.Derived && !element.Held {
				listed.Free++
			}
		}
		d.Blocks = append(d.Blocks, listed)
	}
	return d
}

// AddStudy adds models that are ready to fit.
func (d *Document) AddStudy(study *prepare.Study) {
	d.AddNotesOf(study)
	for _, m := range study.Models {
		shown := report.Model{Title: m.Kind.Title, Bayesian: m.Bayesian != nil, Spec: m.Spec, Sample: m.Description.Sample(), Layout: m.Description.Layout()}
		if shown.Bayesian {
			shown.Spec.Priors = m.Bayesian.Priors()
		}
		var dropped []store.Drop
		for _, drop := range m.Dropped {
			dropped = append(dropped, store.Drop(drop))
		}
		var found models.Findings
		found.Add(m.Findings)
		found.Add(m.Preview)
		d.Models = append(d.Models, Model{Name: m.Spec.Name, State: "ready", Description: describe(shown, dropped, found)})
	}
}

// AddNotesOf adds what a study says of its file, and of its models together.
func (d *Document) AddNotesOf(study *prepare.Study) {
	var warnings report.Warnings
	warnings.Add("", study.Warnings...)
	d.Warn(warnings)
	d.Notes = append(d.Notes, study.Notes...)
}

// AddRun adds a folder's models.
func (d *Document) AddRun(run *compare.Run) error {
	for i := range run.Entries {
		model, err := modelOf(&run.Entries[i])
		if err != nil {
			return err
		}
		d.Models = append(d.Models, model)
	}
	for _, absent := range run.Absent {
		model := Model{Name: absent.Name, State: "failed", Alert: absent.String()}
		if absent.Unfinished() {
			model.State = "unfinished"
		}
		d.Models = append(d.Models, model)
	}
	for _, gap := range run.Gaps {
		d.Warnings = append(d.Warnings, Warning{"no_analysis", gap.Error(), []string{}})
	}
	return nil
}

func modelOf(e *compare.Entry) (Model, error) {
	var text strings.Builder
	if err := report.Summary(&text, e.Model); err != nil {
		return Model{}, err
	}
	model := Model{Name: e.Name, State: "converged", Alert: e.Alert(), Description: describe(e.Model, e.Stored.Dropped, e.Result.Findings)}
	switch {
	case e.Failure != "":
		model.State = "failed"
	case e.Provisional():
		model.State = "unfinished"
	case !e.Result.Converged:
		model.State = "not-converged"
	}
	model.Results = &Results{
		Folder: e.Stored.Path(), Estimates: estimatesOf(e), Statistics: []Statistic{}, Chains: e.Fit.Chains, Draws: e.Fit.Draws, Text: text.String(),
	}
	for _, statistic := range e.Result.Statistics {
		model.Statistics = append(model.Statistics, Statistic{statistic.Name, store.Number(statistic.Value)})
	}
	covariance := e.Result.Covariance
	// A folder that was copied without its draws still has all the rest.
	if e.Bayesian && e.OpenDraws() == nil {
		var err error
		if covariance, err = e.Analysis.PosteriorCovariance(); err != nil {
			return model, err
		}
	}
	for _, row := range covariance {
		model.Covariance = append(model.Covariance, numbers(row))
	}
	return model, nil
}

func estimatesOf(e *compare.Entry) Table {
	estimates := slices.Concat(e.Result.Estimates, e.Result.Implied)
	table := Table{Name: "estimates", Title: "Estimates", Columns: []Column{{Name: "parameter", Text: []string{}}}, Notes: []string{}}
	for _, estimate := range estimates {
		table.Columns[0].Text = append(table.Columns[0].Text, estimate.Parameter)
	}
	for _, column := range store.EstimateColumns(estimates, e.Bayesian) {
		table.Columns = append(table.Columns, Column{Name: column.Name, Numbers: numbers(column.Values)})
	}
	return table
}
