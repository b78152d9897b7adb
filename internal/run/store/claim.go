package store

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/gofrs/flock"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/models"
)

// A Claim is a process's sole right to write some of a model's chains, or to fit
// a model that has none.
type Claim struct {
	*Model
	sample *models.Sample
	locks  []*flock.Flock
	// holdsFit is true if locks has the lock on the results.
	holdsFit bool
}

// Release gives the claim up.
func (c *Claim) Release() {
	release(c.locks...)
	c.locks, c.holdsFit = nil, false
}

func (c *Claim) takeChains(chains []int) error {
	for _, chain := range chains {
		if err := c.take(c.chainLockPath(chain), fmt.Sprintf("chain %d of model %s", chain, c.Spec.Name)); err != nil {
			return err
		}
	}
	return nil
}

func (c *Claim) takeFit() error {
	err := c.take(c.Path(fitLockFile), "model "+c.Spec.Name)
	c.holdsFit = err == nil
	return err
}

func (c *Claim) take(path, what string) error {
	lock, err := c.disk.lockSoon(path)
	if errors.Is(err, errBusy) {
		return problem.At(c.dir, "another process is writing %s; wait for it, stop it, or give another folder with --out", what)
	} else if err != nil {
		return err
	}
	c.locks = append(c.locks, lock)
	return nil
}

// takeAll locks everything that any process could be writing.
func (c *Claim) takeAll() error {
	last, err := c.lastChain(chainLockName)
	for chain := 1; chain <= last && err == nil; chain++ {
		err = c.takeChains([]int{chain})
	}
	if err != nil {
		return err
	}
	return c.takeFit()
}

// discard removes the model's work, and nothing that the user put beside it.
func (c *Claim) discard() error {
	if err := c.removeFit(); err != nil {
		return err
	}
	for _, dir := range []string{checkpointsDir, drawsDir, latentDir} {
		if err := c.removeFrom(c.Path(dir), func(name string) bool { return isChainFile(name, "chain-") }); err != nil {
			return err
		}
	}
	return nil
}

// EnsureFit returns the model's results. If they are not there, or are damaged,
// it saves what compute returns; damage is nil or says which file was at fault.
// Processes take turns, so the results are made once.
func (c *Claim) EnsureFit(ctx context.Context, compute func(damage *Damage) (*Fit, error)) (*Fit, error) {
	if !c.holdsFit {
		lock, err := c.disk.lock(ctx, c.Path(fitLockFile))
		if err != nil {
			return nil, err
		}
		defer release(lock)
	}
	var damage *Damage
	fit, err := c.Fit()
	if !errors.Is(err, ErrUnfinished) && !errors.As(err, &damage) {
		return fit, err
	}
	if fit, err = compute(damage); err != nil {
		return nil, err
	}
	return fit, c.writeFit(fit, c.sample)
}

// DropFit removes the model's results, for a chain that is about to change the
// draws that they rest on.
func (c *Claim) DropFit(ctx context.Context) error {
	if _, err := os.Stat(c.Path(fitFile)); err != nil {
		return nil
	}
	lock, err := c.disk.lock(ctx, c.Path(fitLockFile))
	if err != nil {
		return err
	}
	defer release(lock)
	return c.removeFit()
}

// ClaimResults returns a claim to no chain, with which results can be saved.
func (m *Model) ClaimResults(sample *models.Sample) *Claim { return &Claim{Model: m, sample: sample} }
