package kinds_test

import (
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// examples are the models of each kind's own example.
var examples = sync.OnceValue(func() (all []*prepare.Model) {
	for _, kind := range kinds.All() {
		all = append(all, must(prepare.Load(testkit.Root("configs", kind.Name+".toml"), nil, nil)).Models...)
	}
	return all
})

func TestEveryKindHasAnExampleAndItsPlaceInTheManual(t *testing.T) {
	for _, kind := range kinds.All() {
		if !slices.ContainsFunc(examples(), func(m *prepare.Model) bool { return m.Spec.Kind == kind.Name }) {
			t.Errorf("configs/%s.toml has no model of its kind", kind.Name)
		}
		listed, schema := keysInTheManual(kind), kind.Schema()
		for _, key := range schema.Keys {
			if !slices.Contains(listed, key) {
				t.Errorf("docs/which-model.md does not give %s the key %s", kind.Name, key)
			}
		}
		for _, key := range listed {
			if !schema.Takes(key) {
				t.Errorf("docs/which-model.md gives %s the key %s, which it refuses", kind.Name, key)
			}
		}
	}
}

// keysInTheManual reads a kind's row of the table of kinds and keys.
func keysInTheManual(kind kinds.Kind) []string {
	_, table, _ := strings.Cut(string(must(os.ReadFile(testkit.Root("docs", "which-model.md")))), "## The kinds")
	spelt := strings.NewReplacer("instruments", "endogenous instruments exogenous", "errors", "se cluster replicates", "weights", "weights weight_type")
	for row := range strings.Lines(table) {
		if cells := strings.Split(row, "|"); len(cells) == 6 && strings.Contains(cells[1], "`"+kind.Name+"`") {
			own := cells[3]
			if kind.Bayesian == nil {
				own = cells[4] + " start max_iterations"
			}
			return regexp.MustCompile(`\w+`).FindAllString(spelt.Replace(cells[2]+own), -1)
		}
	}
	return nil
}

func TestAModelIsDescribedAlikeWithoutItsFiles(t *testing.T) {
	for _, m := range examples() {
		spec := m.Spec
		spec.Neighbours = nil
		sample := *m.Sample
		if m.Bayesian != nil {
			sample.Links = m.Description.Sample().Links // its folder keeps them
		}
		if got, want := must(m.Kind.Describe(spec, &sample)).Layout().Names(), m.Description.Layout().Names(); !slices.Equal(got, want) {
			t.Errorf("%s lists %q, want %q", spec.Name, got, want)
		}
	}
}

func TestTwinsShareTheirKeysAndParameters(t *testing.T) {
	// Latent classes have no twin either.
	estimation := strings.Fields("classes membership sampler start max_iterations se replicates weights weight_type method simulation_draws")
	free := func(model models.Description) (names []string) {
		for _, block := range model.Layout() {
			for j, element := range block.Elements {
				if !element.Held && block.Role != models.Efficiency {
					names = append(names, block.Parameter(j))
				}
			}
		}
		return names
	}
	for _, m := range examples() {
		if m.Kind.Twin == "" || m.Spec.Classes > 1 {
			continue
		}
		twin, _ := kinds.Find(m.Kind.Twin)
		if twin.Twin != m.Kind.Name || (twin.Bayesian == nil) == (m.Kind.Bayesian == nil) {
			t.Fatalf("%s and %s are not each other's twins", m.Kind.Name, m.Kind.Twin)
		}
		for _, key := range m.Kind.Schema().Keys {
			if !twin.Schema().Takes(key) && !slices.Contains(estimation, key) {
				t.Errorf("%s takes %s, and %s does not", m.Kind.Name, key, twin.Name)
			}
		}
		if got, want := free(must(twin.Describe(m.Spec, m.Sample))), free(m.Description); !slices.Equal(got, want) {
			t.Errorf("%s has %q, and %s has %q", twin.Name, got, m.Kind.Name, want)
		}
	}
}
