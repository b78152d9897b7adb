package terms

import (
	"testing"

	"github.com/bsfa-go/bsfa/models"
)

func TestOnlyMeansOfTheFrontiersColumnsAreMundlakTerms(t *testing.T) {
	frontier := models.Design{models.Constant(0), {Name: "log(K/L)"}, {Name: "lag(`a (b`;2)"}, {Name: `I(soil=="age")`}}
	for name, want := range map[string]bool{
		"mean(log(K))": true, "mean(L)^2": true, "age:mean(`K`)": true, "mean(`a (b`)": true, "mean((age+1)*k)": true,
		"mean(age)": false, "mean(log(age))": false, "mean(age):K": false, "mean(age^2)": false, "mean(KL)": false, "log(K)": false, "demean(K)": false,
	} {
		if got := IsMundlak(models.Term{Name: name}, frontier); got != want {
			t.Errorf("%s: %v, want %v", name, got, want)
		}
	}
}
