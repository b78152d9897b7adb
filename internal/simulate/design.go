package simulate

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/simulate/generate"
	"github.com/bsfa-go/bsfa/sampler"
)

// format changes when the saved fits' encoding does, or what a seed draws.
const format = 1

// A design is all that one model's fits depend on, as JSON by config key. It has
// no path, and nothing that only extends the study or changes how it is summed up.
type design map[string]string

func designOf(settings *config.Study, source *generate.Process, spec config.Model) (design, error) {
	simulation, data := *settings.Simulation, settings.Data
	d := design{
		"format": fmt.Sprint(format), "simulation.seed": fmt.Sprint(simulation.Seed),
		"simulation.firms": fmt.Sprint(simulation.Firms), "simulation.periods": fmt.Sprint(cmp.Or(simulation.Periods, 1)),
	}
	for name, value := range source.Parameters {
		d["simulation.truth."+name] = fmt.Sprint(value)
	}
	err := hashFile(&data.File)
	err = cmp.Or(err, addKeys(d, "data.", data), d.addModel("models."+spec.Name+".", spec))
	for _, column := range simulation.Columns {
		err = cmp.Or(err, addKeys(d, "simulation.columns."+column.Key+".", column))
	}
	if source.Model != nil {
		// Of the model that draws the data, only its equations count.
		m := source.Model
		drawing := config.Model{
			Kind: m.Kind, Type: m.Type, Frontier: m.Frontier, Inefficiency: m.Inefficiency, InefficiencyMean: m.InefficiencyMean, Noise: m.Noise,
			Endogenous: m.Endogenous, Instruments: m.Instruments, Exogenous: m.Exogenous, Weights: m.Weights, Cluster: m.Cluster,
			Transform: m.Transform, Power: m.Power, Uncorrelated: m.Uncorrelated, Spatial: m.Spatial,
			Likelihood: config.Likelihood{Distribution: m.Distribution, Scaling: m.Scaling, TimeDecay: m.TimeDecay},
		}
		err = cmp.Or(err, d.addModel("simulation.model's ", drawing))
	}
	if kind, _ := kinds.Find(spec.Kind); kind.Bayesian != nil {
		chains := settings.Chains
		chains.TargetESS, chains.MaxTime = 0, 0
		d["sampler version"] = fmt.Sprint(sampler.Version)
		err = cmp.Or(err, addKeys(d, "chains.", chains))
	}
	return d, err
}

func (d design) addModel(prefix string, spec config.Model) (err error) {
	if spec.Neighbours != nil {
		neighbours := *spec.Neighbours
		neighbours.Files, spec.Neighbours = maps.Clone(neighbours.Files), &neighbours
		err = hashFile(&neighbours.File)
		for period, path := range neighbours.Files {
			err = cmp.Or(err, hashFile(&path))
			neighbours.Files[period] = path
		}
	}
	return cmp.Or(err, addKeys(d, prefix, spec))
}

// hashFile puts the hash of a file's contents in place of its path.
func hashFile(path *string) error {
	if *path == "" {
		return nil
	}
	hash, err := prepare.HashFile(*path)
	*path = fmt.Sprintf("a file whose SHA-256 starts %.16s", hash)
	return err
}

func addKeys[T config.Data | config.Chains | config.Model | config.Generated](d design, prefix string, table T) error {
	var keys map[string]json.RawMessage
	text, err := json.Marshal(table)
	if err == nil {
		err = json.Unmarshal(text, &keys)
	}
	for key, value := range keys {
		d[prefix+key] = string(value)
	}
	return err
}

// mark is in the name of each file of fits, so that those of another design,
// from a process that outlived --fresh, are never read.
func (d design) mark() string {
	return fmt.Sprintf("%.6x", sha256.Sum256(fmt.Appendf(nil, "%q", map[string]string(d))))
}

// changes says in words how a design differs from an older one.
func (d design) changes(old design) []string {
	both := maps.Clone(d)
	maps.Copy(both, old)
	var changes []string
	for _, key := range slices.Sorted(maps.Keys(both)) {
		if old[key] != d[key] {
			changes = append(changes, fmt.Sprintf("%s was %.120s and is now %.120s", key, cmp.Or(old[key], "not set"), cmp.Or(d[key], "not set")))
		}
	}
	return changes
}
