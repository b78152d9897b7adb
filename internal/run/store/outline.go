package store

import (
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/models"
)

// An outline is a saved sample but for its long lists. Its JSON is hashed into
// every fingerprint, so no key may be renamed, moved or dropped. A new key must be
// omitempty, and empty for every config that an earlier release could run.
type outline struct {
	Sample savedSample `json:"Sample"`
	// Floats and Integers give the section of each of floatLists and
	// integerLists, and 0 for a list that is nil.
	Floats   []int `json:"Floats"`
	Integers []int `json:"Integers"`
}

// elsewhere keeps the place of a long list, and is always null.
type elsewhere *struct{}

type savedSample struct {
	Cost             bool           `json:"Cost"`
	Outcome          savedTerm      `json:"Outcome"`
	Frontier         []savedTerm    `json:"Frontier"`
	Inefficiency     []savedTerm    `json:"Inefficiency"`
	InefficiencyMean []savedTerm    `json:"InefficiencyMean"`
	Noise            []savedTerm    `json:"Noise"`
	Endogenous       []savedTerm    `json:"Endogenous"`
	Exogenous        []savedTerm    `json:"Exogenous"`
	Inputs           []savedInput   `json:"Inputs"`
	Firm             elsewhere      `json:"Firm"`
	FirmIDs          elsewhere      `json:"FirmIDs"`
	HasID            bool           `json:"HasID"`
	Period           elsewhere      `json:"Period"`
	Periods          []savedPeriod  `json:"Periods"`
	Row              elsewhere      `json:"Row"`
	Weights          elsewhere      `json:"Weights"`
	Cluster          elsewhere      `json:"Cluster"`
	Distance         *savedDistance `json:"Distance,omitempty"`
	Permanent        []savedTerm    `json:"Permanent,omitempty"`
	Transient        []savedTerm    `json:"Transient,omitempty"`
	Membership       []savedTerm    `json:"Membership,omitempty"`
}

type savedDistance struct {
	Numeraire string              `json:"Numeraire"`
	Terms     []savedDistanceTerm `json:"Terms"`
}

type savedDistanceTerm struct {
	Name    string             `json:"Name"`
	Offset  float64            `json:"Offset"`
	Weights map[string]float64 `json:"Weights"`
}

type savedTerm struct {
	Name       string        `json:"Name"`
	Values     elsewhere     `json:"Values"`
	Endogenous bool          `json:"Endogenous"`
	Excluded   bool          `json:"Excluded"`
	Scale      float64       `json:"Scale"`
	Factors    []savedFactor `json:"Factors"`
}

type savedFactor struct {
	Offset float64     `json:"Offset"`
	Parts  []savedPart `json:"Parts"`
}

type savedPart struct {
	Input  string  `json:"Input"`
	Weight float64 `json:"Weight"`
}

type savedInput struct {
	Name   string    `json:"Name"`
	Values elsewhere `json:"Values"`
}

type savedPeriod struct {
	Label string  `json:"Label"`
	Time  float64 `json:"Time"`
}

func saveSample(s *models.Sample) savedSample {
	return savedSample{
		Cost: s.Cost, HasID: s.HasID, Outcome: saveTerm(s.Outcome), Frontier: lists.Map(s.Frontier, saveTerm),
		Inefficiency: lists.Map(s.Inefficiency, saveTerm), InefficiencyMean: lists.Map(s.InefficiencyMean, saveTerm),
		Permanent: lists.Map(s.Permanent, saveTerm), Transient: lists.Map(s.Transient, saveTerm), Membership: lists.Map(s.Membership, saveTerm),
		Noise: lists.Map(s.Noise, saveTerm), Endogenous: lists.Map(s.Endogenous, saveTerm), Exogenous: lists.Map(s.Exogenous, saveTerm),
		Inputs:   lists.Map(s.Inputs, func(i models.Input) savedInput { return savedInput{Name: i.Name} }),
		Periods:  lists.Map(s.Periods, func(p models.Period) savedPeriod { return savedPeriod{p.Label, p.Time} }),
		Distance: saveDistance(s.Distance),
	}
}

func (s savedSample) restore() *models.Sample {
	term := savedTerm.restore
	return &models.Sample{
		Cost: s.Cost, HasID: s.HasID, Outcome: term(s.Outcome), Frontier: lists.Map(s.Frontier, term),
		Inefficiency: lists.Map(s.Inefficiency, term), InefficiencyMean: lists.Map(s.InefficiencyMean, term),
		Permanent: lists.Map(s.Permanent, term), Transient: lists.Map(s.Transient, term), Membership: lists.Map(s.Membership, term),
		Noise: lists.Map(s.Noise, term), Endogenous: lists.Map(s.Endogenous, term), Exogenous: lists.Map(s.Exogenous, term),
		Inputs:   lists.Map(s.Inputs, func(i savedInput) models.Input { return models.Input{Name: i.Name} }),
		Periods:  lists.Map(s.Periods, func(p savedPeriod) models.Period { return models.Period{Label: p.Label, Time: p.Time} }),
		Distance: s.Distance.restore(),
	}
}

func saveDistance(d *models.Distance) *savedDistance {
	if d == nil {
		return nil
	}
	return &savedDistance{d.Numeraire, lists.Map(d.Terms, func(t models.DistanceTerm) savedDistanceTerm { return savedDistanceTerm(t) })}
}

func (d *savedDistance) restore() *models.Distance {
	if d == nil {
		return nil
	}
	return &models.Distance{Numeraire: d.Numeraire, Terms: lists.Map(d.Terms, func(t savedDistanceTerm) models.DistanceTerm { return models.DistanceTerm(t) })}
}

func saveTerm(t models.Term) savedTerm {
	part := func(p models.Part) savedPart { return savedPart{p.Input, p.Weight} }
	factor := func(f models.Factor) savedFactor { return savedFactor{f.Offset, lists.Map(f.Parts, part)} }
	return savedTerm{Name: t.Name, Endogenous: t.Endogenous, Excluded: t.Excluded, Scale: t.Scale, Factors: lists.Map(t.Factors, factor)}
}

func (t savedTerm) restore() models.Term {
	part := func(p savedPart) models.Part { return models.Part{Input: p.Input, Weight: p.Weight} }
	factor := func(f savedFactor) models.Factor {
		return models.Factor{Offset: f.Offset, Parts: lists.Map(f.Parts, part)}
	}
	return models.Term{Name: t.Name, Endogenous: t.Endogenous, Excluded: t.Excluded, Scale: t.Scale, Factors: lists.Map(t.Factors, factor)}
}
