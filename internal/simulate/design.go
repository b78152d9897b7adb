package simulate

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/run/fingerprint"
	"github.com/bsfa-go/bsfa/internal/simulate/generate"
	"github.com/bsfa-go/bsfa/sampler"
)

// format changes when the saved fits' encoding does, or the data that a seed draws.
const format = 1

// A design is the fingerprint of one model's fits, as design.json holds it. It has
// no path, and nothing that only extends the study or changes how it is summed up.
type design map[string]string

func designOf(settings *config.Study, source *generate.Process, spec config.Model) (_ design, err error) {
	simulation, data := *settings.Simulation, settings.Data
	d := design{
		"format": fmt.Sprint(format), "simulation.seed": fmt.Sprint(simulation.Seed),
		"simulation.firms": fmt.Sprint(simulation.Firms), "simulation.periods": fmt.Sprint(max(simulation.Periods, 1)),
	}
	for name, value := range source.Parameters {
		d["simulation.truth."+name] = fmt.Sprint(value)
	}
	add := func(traits fingerprint.Fingerprint, fault error) {
		for _, trait := range traits {
			var value bytes.Buffer
			json.HTMLEscape(&value, []byte(trait.Value))
			d[trait.Name] = value.String()
		}
		err = errors.Join(err, fault)
	}
	data.File, err = fingerprint.InSimulation.File(data.File)
	add(fingerprint.Keys("data.", data))
	add(fingerprint.InSimulation.Model("models."+spec.Name+".", spec))
	for _, column := range simulation.Columns {
		add(fingerprint.Keys("simulation.columns."+column.Key+".", column))
	}
	if source.Model != nil {
		// Of the model that draws the data, only its equations count.
		m := source.Model
		add(fingerprint.InSimulation.Model("simulation.model's ", config.Model{
			Kind: m.Kind, Type: m.Type, Frontier: m.Frontier, Inefficiency: m.Inefficiency, InefficiencyMean: m.InefficiencyMean, Noise: m.Noise,
			Permanent: m.Permanent, Transient: m.Transient, FirmEffects: m.FirmEffects,
			Endogenous: m.Endogenous, Instruments: m.Instruments, Exogenous: m.Exogenous, Weights: m.Weights, Cluster: m.Cluster,
			Transform: m.Transform, Power: m.Power, Uncorrelated: m.Uncorrelated, Spatial: m.Spatial,
			Likelihood: config.Likelihood{
				Distribution: m.Distribution, NoiseDistribution: m.NoiseDistribution, Scaling: m.Scaling, TimeDecay: m.TimeDecay, DecayFrom: m.DecayFrom,
				Classes: m.Classes, Membership: m.Membership,
			},
		}))
	}
	if kind, _ := kinds.Find(spec.Kind); kind.Bayesian != nil {
		chains := settings.Chains
		chains.TargetESS, chains.MaxTime = 0, 0
		d[fingerprint.SamplerTrait] = fmt.Sprint(sampler.Version)
		add(fingerprint.Keys("chains.", chains))
	}
	return d, err
}

// mark is in the name of each file of fits, so that those of another design,
// from a process that outlived --fresh, are never read.
func (d design) mark() string {
	return fmt.Sprintf("%.6x", sha256.Sum256(fmt.Appendf(nil, "%q", map[string]string(d))))
}

func (d design) traits() (traits fingerprint.Fingerprint) {
	for _, name := range slices.Sorted(maps.Keys(d)) {
		traits.Add(name, d[name])
	}
	return traits
}
