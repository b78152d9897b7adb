package theory_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/inference/theory"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
)

const rows = 40

func sampleOf(spec config.Model) (*models.Sample, error) {
	rng := rand.New(rand.NewPCG(1, 2))
	data := &table.Table{Rows: rows}
	for _, name := range []string{"C", "a", "b", "c", "y", "z"} {
		values := make([]float64, rows)
		for i := range values {
			values[i] = math.Exp(0.5 * rng.NormFloat64())
		}
		data.Columns = append(data.Columns, table.Column{Name: name, Numbers: values})
	}
	return prepare.FromTable(data, config.Data{}, spec)
}

func logs(names string) (all []string) {
	for _, name := range strings.Fields(names) {
		all = append(all, "log("+name+")")
	}
	return all
}

// levels returns exp(F) as a function of the levels of some variables, with the rest as in one row.
// It multiplies out the terms, and shares no derivative with the package.
func levels(s *models.Sample, beta []float64, row int, names []string) (f func([]float64) float64, at []float64) {
	values := map[string]float64{}
	for _, input := range s.Inputs {
		values[input.Name] = input.Values[row]
	}
	for _, name := range names {
		at = append(at, math.Exp(values[name]))
	}
	value := func(term models.Term) float64 {
		product := term.Scale
		for _, factor := range term.Factors {
			sum := factor.Offset
			for _, part := range factor.Parts {
				sum += part.Weight * values[part.Input]
			}
			product *= sum
		}
		return product
	}
	return func(x []float64) float64 {
		for k, name := range names {
			values[name] = math.Log(x[k])
		}
		for _, name := range logs("a b c y z") {
			if d := s.Distance; d != nil {
				values[d.Ratio(name)] = values[name] - values[d.Numeraire]
			}
		}
		sum := -value(s.Outcome)
		for j, term := range s.Frontier {
			sum += beta[j] * value(term)
		}
		return math.Exp(sum)
	}, at
}

// curvedInLevels counts the eigenvalues of the wrong sign: none for concavity, and for
// quasi-concavity only the one that a bordered Hessian always has. sure is false near a tie.
func curvedInLevels(c theory.Curvature, f func([]float64) float64, at []float64) (holds, sure bool) {
	n, size, allowed := len(at), len(at), 0
	if c.Quasi {
		size, allowed = n+1, 1
	}
	var hessian mat.SymDense
	fd.Hessian(&hessian, f, at, &fd.Settings{Formula: fd.Central, Step: 1e-4})
	m := mat.NewSymDense(size, nil)
	for i, slope := range fd.Gradient(nil, f, at, &fd.Settings{Formula: fd.Central}) {
		for j := range n {
			m.SetSym(i, j, hessian.At(i, j)/f(at))
		}
		if c.Quasi {
			m.SetSym(i, n, slope/f(at))
		}
	}
	var eigen mat.EigenSym
	eigen.Factorize(m, false)
	wrong, sure := 0, true
	for _, value := range eigen.Values(nil) {
		if c.Convex {
			value = -value
		}
		if value > 1e-3 {
			wrong++
		}
		sure = sure && !(value > 1e-5 && value <= 1e-3)
	}
	return wrong <= allowed, sure
}

const distance = "~ translog(log(y), log(z), log(c), log(a), log(b), centre = true)"

var cases = []struct {
	spec config.Model
	want string
}{
	{config.Model{Frontier: "log(C) ~ translog(log(a), log(b), log(c), z) + log(a)^3", Roles: config.Roles{Inputs: logs("a b c")}},
		"+log(a) +log(b) +log(c) quasi-concave in inputs"},
	{config.Model{Type: "cost", Frontier: "log(C) ~ translog(log(y), log(z), prices = c(log(a), log(b)), numeraire = log(c), centre = true)"},
		"+log(a) +log(c) +log(b) concave in prices"},
	{config.Model{Type: "cost", Frontier: "log(C) ~ translog(log(y), log(a), log(b))", Roles: config.Roles{Outputs: logs("y"), Prices: logs("a b")}},
		"+log(y) +log(a) +log(b) concave in prices"},
	{config.Model{Type: "input-distance", Frontier: distance, Roles: config.Roles{Inputs: logs("a b c"), Outputs: logs("y z")}},
		"-log(y) -log(z) +log(c) +log(a) +log(b) concave in inputs quasi-concave in outputs"},
	{config.Model{Type: "output-distance", Frontier: distance, Roles: config.Roles{Inputs: logs("a b c"), Outputs: logs("y z")}},
		"+log(y) +log(z) -log(c) -log(a) -log(b) convex in outputs quasi-convex in inputs"},
}

func asked(f *theory.Function) string {
	var words []string
	for _, v := range f.Variables {
		if v.Sign != 0 {
			words = append(words, map[float64]string{1: "+", -1: "-"}[v.Sign]+v.Name)
		}
	}
	for _, c := range f.Curvatures {
		words = append(words, c.String())
	}
	return strings.Join(words, " ")
}

func TestSlopesAndCurvatureAgreeWithDifferencesInLevels(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for _, c := range cases {
		sample, err := sampleOf(c.spec)
		if err != nil {
			t.Fatal(err)
		}
		function := theory.New(sample)
		if got := asked(function); got != c.want {
			t.Errorf("%s: theory asks %q, want %q", c.spec.Frontier, got, c.want)
		}
		points, beta, weights := function.Rows(0, rows), make([]float64, len(sample.Frontier)), make([]float64, len(sample.Frontier))
		for _, curvature := range function.Curvatures {
			slopes, seconds := curvature.Derivatives(points)
			seen := map[bool]int{}
			for trial := range 4 * rows {
				row := trial % rows
				for j := range beta {
					beta[j] = 0.1 + 0.3*rng.NormFloat64()
				}
				f, at := levels(sample, beta, row, theory.Names(curvature.Variables))
				var g, h []float64
				for k, slope := range fd.Gradient(nil, f, at, &fd.Settings{Formula: fd.Central}) {
					g = append(g, slopes[k].Row(weights, row)+mat.Dot(mat.NewVecDense(len(beta), weights), mat.NewVecDense(len(beta), beta)))
					if want := slope * at[k] / f(at); math.Abs(g[k]-want) > 1e-6 {
						t.Fatalf("%s: the elasticity of %s is %v, want %v", c.spec.Frontier, curvature.Variables[k].Name, g[k], want)
					}
				}
				for _, second := range seconds {
					h = append(h, second.At(row, beta))
				}
				if want, sure := curvedInLevels(curvature, f, at); sure {
					if seen[want]++; curvature.Holds(h, g, slices.Clone(g)) != want {
						t.Errorf("%s: %v should be %v in row %d", c.spec.Frontier, curvature, want, row)
					}
				}
			}
			if seen[true] < 5 || seen[false] < 5 {
				t.Errorf("%s: %v is tried too seldom one way: %v", c.spec.Frontier, curvature, seen)
			}
		}
	}
}

func TestNothingIsAskedOfUnknownRoles(t *testing.T) {
	for _, c := range []struct {
		spec config.Model
		want string
	}{
		{config.Model{Frontier: "-log(a) ~ translog(log(y), log(b/a))"}, ""},
		{config.Model{Frontier: "-log(a) ~ log(y) + log(z)"}, ""},
		{config.Model{Type: "cost", Frontier: "log(C) ~ log(y) + log(a)"}, ""},
		{config.Model{Frontier: "log(C) ~ log(a) + log(z)", Roles: config.Roles{Inputs: []string{"log( A )"}, Outputs: logs("C")}}, "+log(a)"},
		{config.Model{Type: "cost", Frontier: "log(C/b) ~ log(y) + log(a/b)", Roles: config.Roles{Prices: logs("a/b")}},
			"+log(y) +log(a/b) +numeraire concave in prices"},
	} {
		sample, err := sampleOf(c.spec)
		if err != nil {
			t.Fatal(err)
		}
		if got := asked(theory.New(sample)); got != c.want {
			t.Errorf("%s: theory asks %q, want %q", c.spec.Frontier, got, c.want)
		}
	}
}

func TestBadRolesAreRefused(t *testing.T) {
	const plain = "log(C) ~ log(a) + log(y)"
	for want, spec := range map[string]config.Model{
		"log(b) is not a variable": {Frontier: plain, Roles: config.Roles{Inputs: logs("b")}},
		"log(C) is not a variable": {Frontier: plain, Roles: config.Roles{Inputs: logs("C")}},
		"listed twice":             {Frontier: plain, Roles: config.Roles{Inputs: logs("a"), Size: logs("a")}},
		"only a cost frontier":     {Frontier: plain, Roles: config.Roles{Prices: logs("a")}},
		"output-distance":          {Frontier: plain, Roles: config.Roles{Outputs: logs("y")}},
		"write both undivided":     {Frontier: "log(C/a) ~ log(b/a)", Roles: config.Roles{Inputs: logs("b/a")}},
		"it is not a log":          {Frontier: "C ~ exp(9*a)", Roles: config.Roles{Inputs: []string{"exp(9*a)"}}},
	} {
		if _, err := sampleOf(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
