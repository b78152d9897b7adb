package config

import (
	"reflect"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/priors"
)

// decodePriors checks the form of each prior. Its numbers are checked by the
// model, which knows how many terms they must cover.
func decodePriors(table *entry, set *priors.Set) error {
	if !table.isTable() {
		return table.mismatch("a table")
	}
	if err := refuseRivals(table); err != nil {
		return err
	}
	fields := reflect.ValueOf(set).Elem()
	for _, e := range table.children {
		at := slices.Index(keysOf(fields), e.name)
		if at < 0 {
			return unknownKey(e, keysOf(fields))
		}
		if isChange(e) && fields.Field(at).Kind() == reflect.Pointer {
			continue
		}
		if err := decodePrior(e, fields.Field(at)); err != nil {
			return err
		}
	}
	return nil
}

// decodePrior sets a field of a priors.Set, whose type gives the family.
func decodePrior(e *entry, field reflect.Value) (err error) {
	switch prior := field.Addr().Interface().(type) {
	case **priors.Normal:
		*prior, err = decodeNormal(e)
	case **priors.Gamma:
		*prior = &priors.Gamma{}
		err = decodeFamily(e, "gamma", *prior, "shape", "rate")
	case **priors.Uniform:
		*prior = &priors.Uniform{}
		err = decodeFamily(e, "uniform", *prior, "lower", "upper")
	case **priors.InverseWishart:
		*prior, err = decodeInverseWishart(e)
	case *float64: // median_efficiency
		*prior, err = numberIn(e, "")
		if err == nil && (*prior <= 0 || *prior >= 1) {
			err = e.fault("must lie strictly between 0 and 1, such as 0.875, not %v", e.value)
		}
	}
	return err
}

// familyOf returns the family that a prior names, which must be among those given.
func familyOf(prior *entry, families ...string) (string, error) {
	if !prior.isTable() {
		return "", prior.mismatch(`a table such as { family = "` + families[0] + `", ... }`)
	}
	family := prior.child("family")
	switch {
	case family == nil:
		if typo, ok := suggest.Nearest("family", prior.names()); ok {
			return "", unknownKey(prior.child(typo), []string{"family"})
		}
		return "", prior.fault(`needs family = "%s"`, strings.Join(families, `" or "`))
	case slices.Contains(families, family.text()):
		return family.text(), nil
	case prior.name == "lambda" && family.text() == "gamma":
		return "", family.fault("the gamma prior is on 1/lambda^2, so its key is lambda_precision")
	default:
		return "", family.fault("%q is not a family for %s; %s", family.text(), prior.name, suggest.Hint(family.text(), families))
	}
}

// decodeFamily sets the struct that parameters points to from a prior of one family.
func decodeFamily[T any](prior *entry, family string, parameters *T, required ...string) error {
	if _, err := familyOf(prior, family); err != nil {
		return err
	}
	target := reflect.ValueOf(parameters).Elem()
	known := keysOf(target)
	given := prior.filtered(func(child *entry) bool { return child.name != "family" })
	for _, child := range given.children {
		switch {
		case slices.Contains(known, child.name):
		case len(known) == 0:
			return child.fault("a %s prior takes nothing but its family", family)
		case family == "gamma" && child.name == "scale":
			return child.fault("a gamma prior takes shape and rate, where the rate is 1/scale")
		default:
			return child.fault("a %s prior has no such key; %s", family, suggest.Hint(child.name, known))
		}
	}
	for _, key := range required {
		if prior.child(key) == nil {
			return prior.fault("a %s prior needs %s", family, key)
		}
	}
	return decodeTable(given, target)
}

func decodeNormal(prior *entry) (*priors.Normal, error) {
	family, err := familyOf(prior, "normal", "flat")
	if err != nil {
		return nil, err
	}
	if family == "flat" {
		return &priors.Normal{Flat: true}, decodeFamily(prior, family, &struct{}{})
	}
	var written struct {
		Mean, SD, Variance []float64
		Covariance         [][]float64
		Lower, Upper       []float64 `infinite:"true"`
		Centred            bool
	}
	if err := decodeFamily(prior, family, &written); err != nil {
		return nil, err
	}
	if err := refuseRivals(prior); err != nil {
		return nil, err
	}
	for _, child := range prior.children {
		if list, ok := child.value.([]any); ok && len(list) == 0 {
			return nil, child.fault("is an empty list; give one number for all terms, or one for each")
		}
	}
	normal := &priors.Normal{
		Mean: written.Mean, Variance: written.Variance, Covariance: written.Covariance,
		Lower: written.Lower, Upper: written.Upper, Centred: written.Centred,
	}
	for _, sd := range written.SD {
		// Squaring would hide the sign from the model's check.
		if sd <= 0 {
			return nil, prior.child("sd").fault("must be above 0, not %v", sd)
		}
		normal.Variance = append(normal.Variance, sd*sd)
	}
	if normal.Covariance != nil {
		return normal, requireSquare(prior.child("covariance"), normal.Covariance)
	}
	if normal.Variance == nil {
		return nil, prior.fault("a normal prior needs sd, variance or covariance")
	}
	return normal, nil
}

func decodeInverseWishart(prior *entry) (*priors.InverseWishart, error) {
	// A list of numbers decodes as rows of one number each.
	var written struct {
		DF    float64
		Scale [][]float64
	}
	if err := decodeFamily(prior, "inverse-wishart", &written, "df", "scale"); err != nil {
		return nil, err
	}
	if len(written.Scale) == 0 {
		return nil, prior.child("scale").fault("is an empty list; give the diagonal or the whole matrix")
	}
	if !slices.ContainsFunc(written.Scale, func(row []float64) bool { return len(row) != 1 }) {
		return &priors.InverseWishart{DF: written.DF, Diagonal: slices.Concat(written.Scale...)}, nil
	}
	return &priors.InverseWishart{DF: written.DF, Scale: written.Scale}, requireSquare(prior.child("scale"), written.Scale)
}

func requireSquare(e *entry, matrix [][]float64) error {
	for i, row := range matrix {
		if len(row) != len(matrix) {
			return e.fault("needs a square matrix such as [[1, 0], [0, 1]], but it has %d rows and row %d has length %d", len(matrix), i+1, len(row))
		}
	}
	return nil
}
