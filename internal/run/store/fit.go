package store

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
	"github.com/bsfa-go/bsfa/models"
)

var nan = math.NaN()

// A Fit is a model's results, and what it took to get them.
type Fit struct {
	*models.Result
	CPUSeconds float64
	// Chains, the Draws of each and LatentThin are 0 unless the model is Bayesian.
	Chains, Draws, LatentThin int
	// Kernels names the vector kernels that made the draws.
	Kernels []string
}

// fitRecord is the content of fit.json.
type fitRecord struct {
	Kind       string            `json:"kind"`
	Converged  bool              `json:"converged"`
	Rows       int               `json:"rows"`
	Firms      int               `json:"firms"`
	LogLik     Number            `json:"loglik"`
	Statistics []statisticRecord `json:"statistics"`
	Findings
	Chains     int      `json:"chains,omitempty"`
	Draws      int      `json:"draws,omitempty"`
	LatentThin int      `json:"latent_thin,omitempty"`
	Kernels    []string `json:"kernels,omitempty"`
	// Implied counts the last lines of estimates.csv, which are no parameters of the model.
	Implied int          `json:"implied,omitempty"`
	Goal    string       `json:"goal"`
	Files   []fileRecord `json:"files"`
	// No later file vouches for this one, so Seal is the checksum of the text before
	// it. That leaves out the one figure that differs between equal runs.
	Seal       uint32  `json:"seal"`
	CPUSeconds float64 `json:"cpu_seconds"`
}

type statisticRecord struct {
	Name  string `json:"name"`
	Value Number `json:"value"`
}

type fileRecord struct {
	Name string `json:"name"`
	checksum
}

// writeFit writes fit.json last, so that it stands only beside whole results.
func (m *Model) writeFit(fit *Fit, sample *models.Sample) error {
	if err := m.removeFit(); err != nil {
		return err
	}
	record := m.describe(fit)
	for _, sheet := range sheetsOf(fit.Result, sample, m.Chains != nil) {
		if !isPlainName(sheet.file) || record.has(sheet.file) {
			return fmt.Errorf("internal error: a table cannot be saved as %q", sheet.file)
		}
		sum, err := m.disk.replace(m.Path(sheet.file), func(w io.Writer) error { return sheet.write(w, fit.Converged) })
		if err != nil {
			return err
		}
		record.Files = append(record.Files, fileRecord{sheet.file, sum})
	}
	text, err := indentedJSON(record)
	if err != nil {
		return err
	}
	end := bytes.LastIndex(text, []byte(sealKey))
	record.Seal = crc32.Checksum(text[:end], castagnoli)
	if text, err = indentedJSON(record); err != nil {
		return err
	}
	return m.disk.commit(m.Path(fitFile), text)
}

const sealKey = `"seal":`

func (r fitRecord) seals(text []byte) bool {
	end := bytes.LastIndex(text, []byte(sealKey))
	return end >= 0 && crc32.Checksum(text[:end], castagnoli) == r.Seal
}

func (m *Model) describe(fit *Fit) fitRecord {
	found := fit.Findings
	found.Tables = nil
	for _, table := range fit.Tables {
		found.Tables = append(found.Tables, models.Table{Name: table.Name, Title: table.Title, LabelName: table.LabelName})
	}
	record := fitRecord{
		Kind: m.Spec.Kind, Converged: fit.Converged, Rows: m.Rows, Firms: m.Firms, LogLik: Number(nan),
		Statistics: []statisticRecord{}, Findings: RecordFindings(found),
		Chains: fit.Chains, Draws: fit.Draws, LatentThin: fit.LatentThin, Kernels: fit.Kernels,
		CPUSeconds: math.Round(fit.CPUSeconds*1e6) / 1e6, Goal: m.goal(), Implied: len(fit.Implied),
	}
	for _, statistic := range fit.Statistics {
		record.Statistics = append(record.Statistics, statisticRecord{statistic.Name, Number(statistic.Value)})
		if statistic.Name == "loglik" {
			record.LogLik = Number(statistic.Value)
		}
	}
	return record
}

func (r fitRecord) has(file string) bool {
	return slices.ContainsFunc(r.Files, func(f fileRecord) bool { return f.Name == file })
}

func (m *Model) readFitRecord() (record fitRecord, err error) {
	data, err := filesys.ReadFile(m.Path(fitFile))
	if errors.Is(err, fs.ErrNotExist) {
		return record, ErrUnfinished
	} else if err != nil {
		return record, err
	}
	if json.Unmarshal(data, &record) != nil || !record.seals(data) || !record.has(estimatesFile) || !record.has(efficiencyFile) ||
		slices.ContainsFunc(record.Files, func(f fileRecord) bool { return !isPlainName(f.Name) }) {
		return fitRecord{}, &Damage{Path: m.Path(fitFile)}
	}
	return record, nil
}

// Fit returns the model's results, or ErrUnfinished.
func (m *Model) Fit() (*Fit, error) {
	record, err := m.readFitRecord()
	if err != nil {
		return nil, err
	}
	if record.Goal != m.goal() {
		return nil, ErrUnfinished
	}
	result := &models.Result{Converged: record.Converged, Findings: record.Restore()}
	for _, statistic := range record.Statistics {
		result.Statistics = append(result.Statistics, models.Statistic{Name: statistic.Name, Value: float64(statistic.Value)})
	}
	for _, file := range record.Files {
		if err := file.read(m.Path(file.Name), func(r io.Reader) error { return readInto(result, file.Name, r) }); err != nil {
			return nil, err
		}
	}
	if free := len(result.Estimates) - record.Implied; record.Implied > 0 && free >= 0 {
		result.Estimates, result.Implied = result.Estimates[:free:free], result.Estimates[free:]
	}
	return &Fit{result, record.CPUSeconds, record.Chains, record.Draws, record.LatentThin, record.Kernels}, nil
}

// readInto undoes one of sheetsOf.
func readInto(result *models.Result, file string, r io.Reader) (err error) {
	if file == efficiencyFile {
		_, result.Efficiency, err = readSheet(r, efficiencyLabels)
		return err
	}
	labels, columns, err := readSheet(r, 1)
	switch file {
	case estimatesFile:
		result.Estimates = estimatesFrom(labels, columns)
	case covarianceFile:
		for _, column := range columns {
			result.Covariance = append(result.Covariance, column.Values)
		}
	}
	for i := range result.Tables {
		if table := &result.Tables[i]; tableFile(table.Name) == file {
			table.Labels, table.Columns = labels, columns
		}
	}
	return err
}

// removeFit removes fit.json last, since it lists the other files. Until then
// their absence shows it to be void.
func (m *Model) removeFit() error {
	record, err := m.readFitRecord()
	if err != nil && !errors.Is(err, ErrUnfinished) && !IsDamage(err) {
		return err
	}
	paths := []string{m.Path(failureFile), m.Path(estimatesFile), m.Path(efficiencyFile), m.Path(covarianceFile)}
	for _, file := range record.Files {
		paths = append(paths, m.Path(file.Name))
	}
	return m.disk.remove(append(paths, m.Path(fitFile))...)
}

// indentedJSON leaves the < and > of formulas as they are.
func indentedJSON[T Run | fitRecord](value T) ([]byte, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(value)
	return text.Bytes(), err
}
