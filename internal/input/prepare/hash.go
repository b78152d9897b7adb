package prepare

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"os"

	"golang.org/x/sync/errgroup"

	"github.com/bsfa-go/bsfa/internal/base/crash"
)

// HashFile returns a file's SHA-256 in hexadecimal, as in Study.DataHash.
func HashFile(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	digest := sha256.New()
	_, err = io.Copy(digest, file)
	return hex.EncodeToString(digest.Sum(nil)), errors.Join(err, file.Close())
}

// readAndHash is read, while another processor hashes the file.
func (s *source) readAndHash(plans []*plan) (*dataset, string, error) {
	var hashing errgroup.Group
	var hash string
	hashing.Go(func() error {
		return crash.Guard(func() (err error) {
			hash, err = HashFile(s.path)
			return err
		})
	})
	data, err := s.read(plans)
	err = cmp.Or(err, hashing.Wait())
	return data, hash, err
}
