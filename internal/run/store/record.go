package store

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/run/fingerprint"
)

// A Record is what run.json says of one model. Models can be added to a folder
// at different times, so each has its own data and chains.
type Record struct {
	// Spec has the priors that were really used.
	Spec config.Model `json:"config"`
	Data config.Data  `json:"data"`
	// DataHash is the data file's.
	DataHash string `json:"data_hash"`
	FileRows int    `json:"file_rows"`
	Rows     int    `json:"rows"`
	Firms    int    `json:"firms"`
	Dropped  []Drop `json:"dropped"`
	// TimeStep says what one period is, where the data has time.
	TimeStep string `json:"time_step,omitempty"`
	// ColumnLabels are the data file's own.
	ColumnLabels map[string]string `json:"column_labels,omitempty"`
	// Centres are what a centred translog subtracts, from any other rows too.
	Centres []Centre `json:"centres,omitempty"`
	// Chains and Parameters are nil unless the model is Bayesian.
	Chains     *Chains   `json:"chains,omitempty"`
	Parameters []string  `json:"parameters,omitempty"`
	Restarts   []Restart `json:"restarts,omitempty"`
	// Checks is what was found before fitting, and belongs in the results.
	Checks      Findings                `json:"checks"`
	Version     string                  `json:"program_version"`
	Fingerprint fingerprint.Fingerprint `json:"fingerprint"`
	SampleFile  checksum                `json:"sample_file"`
}

// A Drop is the rows that were left out for one reason.
type Drop struct {
	Reason string `json:"reason"`
	Count  int    `json:"count"`
	// Rows holds the first of them.
	Rows []int `json:"rows"`
}

// A Centre is the mean of one of a translog's variables over the rows used.
type Centre struct {
	// Variable is as typed, less the numeraire if it is a price: log(PL)-log(PE).
	Variable string  `json:"variable"`
	Mean     float64 `json:"mean"`
}

// Chains is what a Bayesian model's chains are to do.
type Chains struct {
	Count  int   `json:"count"`
	Warmup int   `json:"warmup"`
	Draws  int   `json:"draws"`
	Thin   int   `json:"thin"`
	Seed   int64 `json:"seed"`
	// TargetESS and LatentThin are 0 when the config leaves them out.
	TargetESS  float64 `json:"target_ess,omitempty"`
	LatentThin int     `json:"latent_thin,omitempty"`
}

// A Restart is where one version of the sampler took a chain over from another.
type Restart struct {
	Chain     int `json:"chain"`
	AfterDraw int `json:"after_draw"`
	From      int `json:"from_sampler"`
	To        int `json:"to_sampler"`
	// Warmup counts the sweeps that tuned it afresh.
	Warmup int `json:"discarded_warmup"`
}

// mark stands for the fingerprint in checkpoints, and in the goal.
func (r Record) mark() string { return hashText(fmt.Sprintf("%q", r.Fingerprint)) }

// goal tells results that answer this record from those of an earlier one,
// which may have had the same fingerprint and fewer draws.
func (r Record) goal() string {
	text := fmt.Sprintf("%s %q", r.mark(), r.Spec.Restrictions)
	// A restriction's shorthand follows the roles.
	if roles := fmt.Sprintf(" %q", r.Spec.Roles); len(r.Spec.Restrictions) > 0 && roles != fmt.Sprintf(" %q", config.Roles{}) {
		text += roles
	}
	if r.Chains != nil {
		text += fmt.Sprintf(" %d %d %v", r.Chains.Count, r.Chains.Draws, r.Chains.TargetESS)
	}
	return hashText(text)
}

func hashText(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:16])
}

func (r Record) malformed() bool {
	c := r.Chains
	return !isPlainName(r.Spec.Name) || c != nil && (c.Count < 1 || c.Draws < 1 || c.Thin < 1 || len(r.Parameters) == 0)
}

// isPlainName reports whether a name read from a file stays inside its folder.
func isPlainName(name string) bool {
	return filepath.IsLocal(name) && name != "." && !strings.ContainsAny(name, `/\`)
}
