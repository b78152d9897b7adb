package main

import (
	"bufio"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
)

// A problem is a config and a way to draw its data.
type problem struct {
	name, header, config string
	rows                 int
	isSlow               bool
	// newRows returns a function that draws row i.
	newRows func(rng *rand.Rand) func(i int) []float64
}

const periods = 10

var problems = []problem{
	{
		name: "pooled", rows: 100_000, header: "y,x1,x2,x3,x4,x5,z1,z2",
		config: `
[models.m]
kind = "ml-pooled"
frontier = "y ~ x1 + x2 + x3 + x4 + x5"
inefficiency = "~ z1 + z2"
`,
		newRows: func(rng *rand.Rand) func(int) []float64 {
			return func(int) []float64 {
				row := normals(rng, 8)
				u := math.Abs(rng.NormFloat64()) * math.Exp((-1.5+0.5*row[6]-0.3*row[7])/2)
				row[0] = 1 + 0.3*row[1] + 0.25*row[2] + 0.2*row[3] + 0.15*row[4] + 0.1*row[5] + 0.2*row[0] - u
				return row
			}
		},
	},
	{
		name: "panel", rows: 200_000, header: "y,x1,x2,z1,z2,iv1,iv2,iv3,id,year",
		config: `id = "id"
time = "year"

[models.m]
kind = "ml-panel"
frontier = "y ~ x1 + x2"
inefficiency = "~ z1 + z2"
endogenous = ["x2", "z2"]
instruments = ["iv1", "iv2", "iv3"]
`,
		newRows: func(rng *rand.Rand) func(int) []float64 {
			var t float64
			return func(i int) []float64 {
				if i%periods == 0 {
					t = math.Abs(rng.NormFloat64())
				}
				row := normals(rng, 8)
				first, second := 0.55*row[2], 0.45*row[4]
				row[2] = 1 + 0.4*row[1] + 0.6*row[5] + 0.25*row[7] + first
				row[4] = 0.3*row[3] + 0.5*row[6] + 0.2*row[7] + second
				u := t * math.Exp((-1.5-0.4*row[3]+0.7*row[4])/2)
				row[0] = 2 + 0.4*row[1] + 0.5*row[2] + 0.35*first + 0.25*second + 0.22*row[0] - u
				return append(row, float64(1+i/periods), float64(2001+i%periods))
			}
		},
	},
	{
		name: "components", rows: 200_000, isSlow: true, header: "y,x1,x2,x3,x4,id,year",
		config: `id = "id"
time = "year"

[models.m]
kind = "ml-components"
frontier = "y ~ x1 + x2 + x3 + x4"
`,
		newRows: func(rng *rand.Rand) func(int) []float64 {
			var level float64
			return func(i int) []float64 {
				if i%periods == 0 {
					level = 0.15*rng.NormFloat64() - 0.3*math.Abs(rng.NormFloat64())
				}
				row := normals(rng, 5)
				row[0] = 1 + 0.3*row[1] + 0.25*row[2] + 0.2*row[3] + 0.15*row[4] + level + 0.1*row[0] - 0.2*math.Abs(rng.NormFloat64())
				return append(row, float64(1+i/periods), float64(2001+i%periods))
			}
		},
	},
}

func normals(rng *rand.Rand, count int) []float64 {
	values := make([]float64, count)
	for j := range values {
		values[j] = rng.NormFloat64()
	}
	return values
}

// write saves that many rows as CSV, rounded to six decimals.
func (p problem) write(path string, rows int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out, draw := bufio.NewWriter(file), p.newRows(rand.New(rand.NewPCG(1, 1)))
	line := []byte(p.header)
	for i := range rows {
		separator := byte('\n')
		for _, value := range draw(i) {
			line, separator = strconv.AppendFloat(append(line, separator), math.Round(value*1e6)/1e6, 'f', -1, 64), ','
		}
		_, _ = out.Write(line) // Flush reports it
		line = line[:0]
	}
	return errors.Join(out.WriteByte('\n'), out.Flush(), file.Close())
}
