package prepare

import (
	"cmp"

	"golang.org/x/sync/errgroup"

	"github.com/bsfa-go/bsfa/internal/base/crash"
	"github.com/bsfa-go/bsfa/internal/input/table"
)

// readAndHash is read, while another processor hashes the file.
func (s *source) readAndHash(plans []*plan) (*dataset, string, error) {
	var hashing errgroup.Group
	var hash string
	hashing.Go(func() error {
		return crash.Guard(func() (err error) {
			hash, err = table.HashFile(s.path)
			return err
		})
	})
	data, err := s.read(plans)
	err = cmp.Or(err, hashing.Wait())
	return data, hash, err
}
