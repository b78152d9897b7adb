package report

import (
	"slices"
	"strings"
)

// A family is the parameters that share a name before the bracket.
type family struct {
	name, block string
	// meaning is the rest of a sentence that starts with the name.
	meaning string
}

const (
	frontierBlock     = "Frontier"
	inefficiencyBlock = "Inefficiency u"
	noiseBlock        = "Noise"
	endogeneityBlock  = "Endogeneity"
	reducedFormBlock  = "Reduced forms"
	covarianceBlock   = "Errors"
	efficiencyBlock   = "Efficiency"
	otherBlock        = "Other parameters"
)

// BlockNames lists the blocks in the order that they are printed.
func BlockNames() []string {
	return []string{frontierBlock, inefficiencyBlock, noiseBlock, endogeneityBlock,
		reducedFormBlock, covarianceBlock, efficiencyBlock, otherBlock}
}

func (m Model) families() []family {
	gamma, lambda := "moves the mean of ln u", "is the sd of ln u"
	switch m.Spec.Transform {
	case "box-cox":
		gamma, lambda = "moves the mean of u's Box-Cox transform", "is that transform's sd"
	case "exponential", "half-normal":
		gamma, lambda = "moves the log of the scale of "+m.Spec.Transform+" u", "is fixed at 1"
	}
	covariance := "is a covariance"
	if _, has := m.Estimate("cov[noise:u]"); has {
		covariance += ", with u for the error of gamma's equation"
	}
	noise := "moves the log of its variance"
	if len(m.Sample.Endogenous) > 0 {
		noise += " given the reduced-form errors"
	}
	return []family{
		{"beta", frontierBlock, "moves " + m.Sample.Outcome.Name},
		{"rho", frontierBlock, "weighs the neighbours' outcome"},
		{"gamma", inefficiencyBlock, gamma},
		{"lambda", inefficiencyBlock, lambda},
		{"delta", inefficiencyBlock, "is 1 / the mean of transient inefficiency"},
		{"ln_sigma_u2", inefficiencyBlock, "moves the log of its squared scale"},
		{"mu", inefficiencyBlock, "moves its mean before truncation"},
		{"time_decay", inefficiencyBlock, "is the rate at which it falls with time"},
		{"noise_precision", noiseBlock, "is 1 / its variance"},
		{"ln_sigma_v2", noiseBlock, noise},
		{"eta", endogeneityBlock, "is the noise's slope on a reduced-form error, 0 if exogenous"},
		{"pi", reducedFormBlock, "moves the endogenous variable named first"},
		{"cov", covarianceBlock, covariance},
		{"cor", covarianceBlock, "is a correlation"},
		{"mean_permanent_efficiency", efficiencyBlock, "is the mean over firms"},
		{"mean_efficiency", efficiencyBlock, "is the mean over rows"},
	}
}

// Family returns the part of a parameter's name before its bracket.
func Family(parameter string) string {
	name, _, _ := strings.Cut(parameter, "[")
	return name
}

// A ParameterBlock is the estimates that are printed under one heading.
type ParameterBlock struct {
	// Name is the same in every model, and Heading adds what the parameters mean in this one.
	Name, Heading string
	// Estimates are indices into the Result's.
	Estimates []int
}

// Blocks sorts the estimates by the equation that they belong to. Parameters of
// no known family come last, and those that are held are left out.
func (m Model) Blocks() []ParameterBlock {
	families := m.families()
	var blocks []ParameterBlock
	for _, name := range BlockNames() {
		block := ParameterBlock{Name: name, Heading: name}
		var meanings []string
		for i, estimate := range m.Result.Estimates {
			found := family{block: otherBlock}
			if at := slices.IndexFunc(families, func(f family) bool { return f.name == Family(estimate.Parameter) }); at >= 0 {
				found = families[at]
			}
			if found.block != name || isHeld(estimate) {
				continue
			}
			block.Estimates = append(block.Estimates, i)
			if meaning := found.name + " " + found.meaning; found.name != "" && !slices.Contains(meanings, meaning) {
				meanings = append(meanings, meaning)
			}
		}
		if len(meanings) > 0 {
			block.Heading += ": " + strings.Join(meanings, "; ")
		}
		if len(block.Estimates) > 0 {
			blocks = append(blocks, block)
		}
	}
	return blocks
}
