//go:build unix

package main

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/BurntSushi/toml"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/neighbours"
	"github.com/bsfa-go/bsfa/models"
)

const trueRho = 0.4

// A design is a cross-section of firms that lie at random in a square about 1,000 km wide.
type design struct {
	name  string
	firms int
	// keys are those of the neighbours table, beside the coordinates.
	keys string
	kind string
}

// benchmarks counts the designs that are run when none is named.
const benchmarks = 4

var designs = []design{
	{"nearest", 12_500, "nearest = 10", "ml-spatial"},
	{"cutoff", 12_500, `kernel = "exponential", scale = 50, cutoff = 119`, "ml-spatial"},
	{"nearest-large", 125_000, "nearest = 10", "ml-spatial"},
	{"bayesian", 12_500, "nearest = 10", "spatial"},
	// The data of configs/ml-spatial.toml.
	{"ml-spatial", 600, "nearest = 6", "ml-spatial"},
}

const configText = `[data]
file = "%s.csv"
id = "firm"

[models.spatial]
kind = "%s"
frontier = "output ~ capital + labour"
inefficiency = "~ age + concentration"
endogenous = ["labour", "concentration"]
instruments = ["wage", "past_concentration"]
%s
`

func (d design) write(dir string) error {
	key := fmt.Sprintf(`neighbours = { latitude = "lat", longitude = "lon", %s }`, d.keys)
	var spatial config.Spatial
	if _, err := toml.Decode(key, &spatial); err != nil {
		return err
	}
	data, err := d.simulate(*spatial.Neighbours)
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(dir, d.name+".csv"), data, 0o600); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, d.name+".toml"), fmt.Appendf(nil, configText, d.name, d.kind, key), 0o600)
}

// simulate returns a CSV file with one endogenous variable in the frontier, and one in the inefficiency.
func (d design) simulate(n config.Neighbours) ([]byte, error) {
	rng := rand.New(rand.NewPCG(2020, 286))
	rounded := func(x float64) float64 { return math.Round(x*1e4) / 1e4 }
	normal := func() float64 { return rounded(rng.NormFloat64()) }
	sample := &models.Sample{HasID: true, Outcome: models.Constant(d.firms), Inputs: []models.Input{{Name: "lat"}, {Name: "lon"}}}
	own, cells := make([]float64, d.firms), make([]string, d.firms)
	for i := range d.firms {
		lat, lon := rounded(25.5+9*rng.Float64()), rounded(105+10.4*rng.Float64())
		sample.Inputs[0].Values, sample.Inputs[1].Values = append(sample.Inputs[0].Values, lat), append(sample.Inputs[1].Values, lon)
		sample.FirmIDs, sample.Firm, sample.Row = append(sample.FirmIDs, fmt.Sprint(i+1)), append(sample.Firm, i), append(sample.Row, i+1)

		capital, age, wage, past := normal(), normal(), normal(), normal()
		labourError, concentrationError := 0.5*normal(), 0.4*normal()
		labour, concentration := rounded(0.3*capital-0.7*wage+labourError), rounded(0.7*past+concentrationError)
		noise := 0.3*labourError + 0.25*concentrationError + 0.15*normal()
		u := math.Exp((-2.2+0.5*age+0.8*concentration)/2) * math.Abs(normal())
		own[i] = 1 + 0.4*capital + 0.5*labour + noise - u
		cells[i] = fmt.Sprintf("%g,%g,%g,%g,%g,%g,%g,%g", capital, labour, age, concentration, wage, past, lat, lon)
	}
	weights, err := neighbours.Build(n, sample)
	if err != nil {
		return nil, err
	}
	output, err := weights.Solve(trueRho, own)
	if err != nil {
		return nil, err
	}
	data := bytes.NewBufferString("firm,output,capital,labour,age,concentration,wage,past_concentration,lat,lon\n")
	for i, y := range output {
		fmt.Fprintf(data, "%d,%g,%s\n", i+1, rounded(y), cells[i])
	}
	return data.Bytes(), nil
}
