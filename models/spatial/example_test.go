package spatial_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/spatial"
)

// Firms lie along a road, and each one's output rises with that of the two beside it.
func Example() {
	const firms, rho = 2000, 0.5
	rng := rand.New(rand.NewPCG(1, 2))
	sample := &models.Sample{HasID: true}
	km, labour, own := make([]float64, firms), make([]float64, firms), make([]float64, firms)
	for i := range firms {
		sample.FirmIDs = append(sample.FirmIDs, fmt.Sprintf("%04d", i))
		sample.Firm, sample.Row = append(sample.Firm, i), append(sample.Row, i+1)
		km[i], labour[i] = float64(i), rng.NormFloat64()
		own[i] = 0.6*labour[i] + 0.1*rng.NormFloat64() - 0.3*math.Abs(rng.NormFloat64())
	}
	output := make([]float64, firms+2)
	for range 50 {
		for i := range firms {
			output[i+1] = own[i] + rho*(output[i]+output[i+2])/2
		}
	}
	sample.Outcome = models.Term{Name: "output", Values: output[1 : firms+1]}
	sample.Frontier = models.Design{models.Constant(firms), {Name: "labour", Values: labour}}
	sample.Inputs = []models.Input{{Name: "km", Values: km}}

	model, err := spatial.New(sample, spatial.Options{
		Neighbours: &spatial.Neighbours{Coordinates: []string{"km"}, Cutoff: 1},
	})
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Fit(context.Background(), 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("converged:", result.Converged)
	for _, e := range result.Estimates[1:3] {
		fmt.Printf("%s = %.1f\n", e.Parameter, e.Estimate)
	}
	// Output:
	// converged: true
	// beta[labour] = 0.6
	// rho = 0.5
}
