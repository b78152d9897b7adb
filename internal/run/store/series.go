package store

import (
	"io"
	"slices"

	"github.com/bsfa-go/bsfa/internal/run/store/internal/parquet"
)

// A series writes one chain's draws of one sort. Parts end at fixed draws, and
// the last is written again as it grows, so stops and checkpoints leave no
// trace in the files.
type series struct {
	layout
	disk    Disk
	kernels string
	// capacity is the number of draws in a full part.
	capacity int

	full []part
	// before counts the draws of the full parts.
	before int
	// buffer holds the draws of the part that is not full, which on disk is last.
	buffer   block
	buffered int
	last     part
	// unsynced is true if a part has been renamed since the folder was synced.
	unsynced bool
}

// resume checks every part, and takes up the last if it is not full. The series
// then has room to reach total draws.
func (s *series) resume(parts []part, total int) error {
	s.buffer = s.newBlock(max(1, min(s.capacity, total)))
	for i, reader := range s.readers(parts) {
		draws := reader.part.Draws
		isLast := i == len(parts)-1 && draws < s.capacity
		err := reader.with(func(p openPart) error {
			if !isLast {
				return nil
			}
			return p.readBlock(s.buffer, draws*s.rows)
		})
		if err != nil {
			return err
		}
		if !isLast {
			s.full, s.before = append(s.full, reader.part), s.before+draws
			if reader.grown {
				return &Damage{Path: s.path(i)}
			}
			continue
		}
		s.buffered, s.last = draws, reader.part
		if reader.grown {
			if err := s.write(); err != nil {
				return err
			}
		}
	}
	return nil
}

// added counts a draw that the caller has put in the buffer.
func (s *series) added() error {
	s.buffered++
	if s.buffered < s.capacity {
		return nil
	}
	if err := s.write(); err != nil {
		return err
	}
	s.full, s.before = append(s.full, s.last), s.before+s.buffered
	s.buffered, s.last = 0, part{}
	return nil
}

func (s *series) write() error {
	sum, err := s.disk.replace(s.path(len(s.full)), func(w io.Writer) error {
		return parquet.Write(w, s.encode(s.buffer, s.before, s.buffered))
	})
	if err != nil {
		return err
	}
	if s.buffered > s.last.Draws {
		s.last.Kernels = union(s.last.Kernels, s.kernels)
	}
	s.last.Draws, s.last.checksum, s.unsynced = s.buffered, sum, true
	return nil
}

// flush makes every draw safe, and returns the parts that hold them.
func (s *series) flush() ([]part, error) {
	if s.buffered > s.last.Draws {
		if err := s.write(); err != nil {
			return nil, err
		}
	}
	if s.unsynced {
		if err := s.disk.syncDir(s.dir); err != nil {
			return nil, err
		}
		s.unsynced = false
	}
	if s.buffered == 0 {
		return s.full, nil
	}
	return append(slices.Clip(s.full), s.last), nil
}

// union returns the sorted names, each once.
func union(names []string, more ...string) []string {
	return slices.Compact(slices.Sorted(slices.Values(slices.Concat(names, more))))
}
