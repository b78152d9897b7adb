package sampler

import (
	"bytes"
	"encoding/gob"
	"errors"
	"fmt"
	"slices"
)

// These types are a chain's state on disk, as a gob. Their fields' names and order are
// frozen. A new field goes last in its type, and its zero must mean what was before.
type (
	savedChain[State any] struct {
		State    State
		Progress savedProgress
		Source   []byte
		Walls    []savedWall
		Diverged bool
	}
	savedProgress struct {
		Sweeps  int
		Plan    savedPlan
		Point   savedPoint
		Entered bool
		Tuning  savedTuning
	}
	savedPlan struct {
		Nodes, Period int
		Path          savedPath
		Metric        savedMetric
		Leaps         savedIndependence
		Basins        []savedBasin
		Guide         *savedGuide
	}
	savedGuide struct {
		Metric  savedMetric
		Weights [][]float64
	}
	savedBasin struct {
		Metric    savedMetric
		LogVolume float64
	}
	savedPath struct {
		Angle, Steps float64
		ToUTurn      bool
	}
	savedMetric struct {
		Mean, Root, Inverse []float64
		Warps               []savedWarp
		TailMean, TailSD    []float64
	}
	savedWarp struct {
		Driver                    int
		Centre, Slope, Bend, Rate []float64
		Tilt, Corner, Width       float64
	}
	savedIndependence struct {
		Count, Nodes int
		Close, Wide  savedMetric
	}
	savedPoint struct {
		X, Gradient []float64
		LogDensity  float64
	}
	savedTuning struct {
		Window                   []savedPoint
		Tuned                    float64
		Jumps                    float64
		Steered, SteeredAccepted float64
	}
)

// Marshal saves an engine with its model's state. State is stored as a gob, so it
// should be a type that serves nothing else and whose fields are never renamed.
func Marshal[State any](e *Engine, state State) ([]byte, error) {
	source, err := e.source.MarshalBinary()
	if err != nil {
		return nil, err
	}
	var buffer bytes.Buffer
	err = gob.NewEncoder(&buffer).Encode(savedChain[State]{state, e.progress.save(), source, e.hamiltonian.saveWalls(), e.hamiltonian.hasDiverged()})
	return buffer.Bytes(), err
}

// Unmarshal restores what Marshal saved from a chain of the same model. restore takes
// the model's state, and reports whether it has the model's sizes. A state that cannot be
// read in full is an error, after which the chain must not be used.
func Unmarshal[State any](e *Engine, data []byte, restore func(State) bool) error {
	var saved savedChain[State]
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&saved); err != nil {
		return fmt.Errorf("reading a chain's state: %w", err)
	}
	if !bytes.HasSuffix(data, gobValue(saved)) {
		return errors.New("the chain's state has parts that this version of the program cannot read")
	}
	progress := saved.Progress.restore()
	if !progress.fits(len(e.progress.point.x)) || !e.hamiltonian.restoreWalls(saved.Walls) || !restore(saved.State) {
		return errors.New("the chain's state is incomplete, or belongs to another model")
	}
	if err := e.source.UnmarshalBinary(saved.Source); err != nil {
		return fmt.Errorf("reading a chain's generator: %w", err)
	}
	e.progress = progress
	if e.hamiltonian != nil {
		e.hamiltonian.diverged = saved.Diverged
	}
	return nil
}

// gobValue returns the bytes with which any gob of the value ends. A decoder skips
// the fields that it does not know, and only these bytes show that it did.
func gobValue[T any](value T) []byte {
	var buffer bytes.Buffer
	encoder := gob.NewEncoder(&buffer)
	// Only the first message describes the types. What was decoded can be encoded.
	_ = encoder.Encode(value)
	buffer.Reset()
	_ = encoder.Encode(value)
	message := buffer.Bytes()
	// Skip its length and its type's number. Each is one byte, or a negated count of bytes and those.
	for range 2 {
		message = message[1+max(-int(int8(message[0])), 0):]
	}
	return message
}

func (p *progress) save() savedProgress {
	plan, independent := p.plan, p.plan.independent
	return savedProgress{
		Sweeps: p.sweeps, Point: p.point.save(), Entered: p.entered,
		Plan: savedPlan{
			Nodes: plan.nodes, Period: plan.period, Path: savedPath{plan.path.angle, plan.path.steps, plan.path.toUTurn}, Metric: plan.metric.save(),
			Leaps:  savedIndependence{independent.count, independent.nodes, independent.close.save(), independent.wide.save()},
			Basins: each(plan.basins, func(b basin) savedBasin { return savedBasin{b.save(), b.logVolume} }),
			Guide:  plan.guide.save(),
		},
		Tuning: savedTuning{
			each(p.tuning.window, func(at point) savedPoint { return at.save() }),
			p.tuning.trajectories, p.tuning.jumps, p.tuning.steered, p.tuning.steeredAccepted,
		},
	}
}

func (s savedProgress) restore() progress {
	saved, independent := s.Plan, s.Plan.Leaps
	return progress{
		sweeps: s.Sweeps, point: s.Point.restore(), entered: s.Entered,
		plan: plan{
			nodes: saved.Nodes, period: saved.Period, metric: saved.Metric.restore(),
			path:        path{angle: saved.Path.Angle, steps: saved.Path.Steps, toUTurn: saved.Path.ToUTurn},
			independent: independence{count: independent.Count, nodes: independent.Nodes, close: independent.Close.restore(), wide: independent.Wide.restore()},
			basins:      each(saved.Basins, func(b savedBasin) basin { return basin{b.Metric.restore(), b.LogVolume} }),
			guide:       saved.Guide.restore(),
		},
		tuning: tuning{each(s.Tuning.Window, savedPoint.restore), s.Tuning.Tuned, s.Tuning.Jumps, s.Tuning.Steered, s.Tuning.SteeredAccepted},
	}
}

func (g *guide) save() *savedGuide {
	if g == nil {
		return nil
	}
	return &savedGuide{g.metric.save(), g.excess.weights}
}

func (s *savedGuide) restore() *guide {
	if s == nil {
		return nil
	}
	// A polynomial's size is a cube, so a damaged count must not be believed. Then fits refuses the guide.
	d := len(s.Weights)
	if slices.ContainsFunc(s.Weights, func(row []float64) bool { return len(row) < d*d/2 }) {
		d = 0
	}
	g := &guide{s.Metric.restore(), newPolynomial(d)}
	g.excess.weights = s.Weights
	return g
}

func (p *point) save() savedPoint { return savedPoint{p.x, p.gradient, p.logDensity} }

func (s savedPoint) restore() point {
	return point{x: s.X, gradient: s.Gradient, logDensity: s.LogDensity}
}

func (m *metric) save() savedMetric {
	return savedMetric{m.mean, m.root, m.inverse, each(m.warps, func(w warp) savedWarp {
		return savedWarp{w.driver, w.centre, w.slope, w.bend, w.rate, w.lean.tilt, w.lean.corner, w.lean.width}
	}), m.tail.mean, m.tail.sd}
}

func (s savedMetric) restore() metric {
	return metric{mean: s.Mean, root: s.Root, inverse: s.Inverse, tail: tail{s.TailMean, s.TailSD}, warps: each(s.Warps, func(w savedWarp) warp {
		return warp{driver: w.Driver, centre: w.Centre, slope: w.Slope, bend: w.Bend, rate: w.Rate, lean: lean{w.Tilt, w.Corner, w.Width}}
	})}
}

func each[From, To any](from []From, convert func(From) To) (to []To) {
	for _, element := range from {
		to = append(to, convert(element))
	}
	return to
}

// fits reports whether all that the plan uses is there, in d dimensions.
func (p *progress) fits(d int) bool {
	misfits := func(at point) bool { return !allOfLength(d, at.x, at.gradient) }
	plan, independent := p.plan, p.plan.independent
	switch {
	case misfits(p.point) || slices.ContainsFunc(p.tuning.window, misfits):
		return false
	case len(plan.basins) == 1 || slices.ContainsFunc(plan.basins, func(b basin) bool { return !b.fits(d) }):
		return false
	case plan.guide != nil && !plan.guide.fits(d):
		return false
	case plan.nodes == 0:
		return plan.period == 0
	case independent.count > 0 && (independent.nodes < 1 || !independent.close.fits(d) || !independent.wide.fits(d)):
		return false
	}
	return d > 0 && plan.nodes > 0 && plan.period > 0 && plan.path.angle > 0 && plan.path.steps >= 1 && plan.metric.fits(d)
}

func (g *guide) fits(d int) bool {
	return g.metric.fits(d) && len(g.excess.weights) == d && len(g.excess.inside) == d && allOfLength(len(g.excess.features), g.excess.weights...)
}

func (m *metric) fits(d int) bool {
	d -= len(m.tail.sd)
	return len(m.mean) == d && len(m.tail.mean) == len(m.tail.sd) && allOfLength(d*d, m.root, m.inverse) && !slices.ContainsFunc(m.warps, func(w warp) bool {
		return w.driver < 0 || w.driver >= d || !allOfLength(d, w.centre, w.slope, w.bend, w.rate)
	})
}

func allOfLength(length int, lists ...[]float64) bool {
	return !slices.ContainsFunc(lists, func(list []float64) bool { return len(list) != length })
}

// Fill copies a saved list into the chain's own, and reports whether it was of that length.
func Fill[T any](own, saved []T) bool { return copy(own, saved) == max(len(own), len(saved)) }
