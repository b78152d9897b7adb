package grid

import (
	"sync/atomic"

	"github.com/bsfa-go/bsfa/internal/base/crash"
)

// A pool shares a grid's blocks among the calling goroutine and its helpers.
type pool struct {
	grid *Grid
	// blocks holds a workspace for each worker.
	blocks []*Block
	next   atomic.Int64
	wake   chan *Block
	done   chan error
}

func newPool(g *Grid, workers int) *pool {
	p := &pool{grid: g}
	for worker := range workers {
		p.blocks = append(p.blocks, newBlock(g, worker))
	}
	if workers > 1 {
		p.wake, p.done = make(chan *Block, workers), make(chan error, workers)
	}
	for range workers - 1 {
		go p.help(p.wake)
	}
	return p
}

func (p *pool) help(wake <-chan *Block) {
	for b := range wake {
		p.done <- crash.Guard(func() error {
			p.drain(b)
			return nil
		})
	}
}

func (p *pool) run() {
	if len(p.grid.sums) == 1 {
		p.blocks[0].run(0)
		return
	}
	p.next.Store(0)
	for _, b := range p.blocks[1:] {
		p.wake <- b
	}
	p.drain(p.blocks[0])
	for range p.blocks[1:] {
		if err := <-p.done; err != nil {
			// A helper's panic belongs to the chain, whose caller reports it.
			panic(err)
		}
	}
}

func (p *pool) drain(b *Block) {
	for index := p.next.Add(1) - 1; index < int64(len(p.grid.sums)); index = p.next.Add(1) - 1 {
		b.run(int(index))
	}
}

func (p *pool) close() {
	if p.wake != nil {
		close(p.wake)
		p.wake, p.blocks = nil, p.blocks[:1]
	}
}
