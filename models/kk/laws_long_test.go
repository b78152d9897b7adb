//go:build long

package kk_test

import (
	"testing"

	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/priors"
)

func TestEachLawKeepsTheJointDistribution(t *testing.T) { modeltest.Joint(t, lawCases(), 60) }

func TestEachLawResumes(t *testing.T) { modeltest.Resumes(t, lawCases()) }

func TestTheJointTestCatchesAWrongShape(t *testing.T) {
	wrong := lawCase("gamma", "normal", false, func(p *priors.Set) { p.Shape.Shape += 4 })
	if modeltest.JointFailures(t, wrong, lawCases()[0], 360) == nil {
		t.Error("a wrong prior on shape went unnoticed")
	}
}
