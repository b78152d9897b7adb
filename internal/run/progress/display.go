// Package progress tells the user how work is going: with bars on a terminal,
// and with a few plain lines in a log.
package progress

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/bsfa-go/bsfa/internal/base/crash"
)

// A Display is safe for concurrent use, and shows one Job at a time.
type Display struct {
	out            io.Writer
	terminal, json bool
	// firstLine is how long a job runs before a log hears of it.
	firstLine time.Duration

	mutex sync.Mutex
	// notes is out, or the bars while they are drawn.
	notes io.Writer
}

// New returns a Display that draws bars if out is a terminal that can.
func New(out io.Writer) *Display {
	file, isFile := out.(*os.File)
	terminal := isFile && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
	return &Display{out: out, notes: out, terminal: terminal, firstLine: 10 * time.Second}
}

// Notef prints one line.
func (d *Display) Notef(format string, args ...any) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.json {
		d.writeEvent(event{Event: "note", Message: fmt.Sprintf(format, args...)})
	} else {
		fmt.Fprintln(d.notes, fmt.Sprintf(format, args...))
	}
}

func (d *Display) sendNotesTo(w io.Writer) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	d.notes = w
}

// Show displays a job until the function that it returns is called.
func (d *Display) Show(job Job) (end func()) {
	ended, gone := make(chan struct{}), make(chan struct{})
	show := d.writeLines
	if d.terminal {
		show = d.drawBars
	} else if d.json {
		show = d.writeEvents
	}
	go func() {
		defer close(gone)
		// The work is worth more than its display.
		if err := crash.Guard(func() error { show(job, ended); return nil }); err != nil {
			fmt.Fprintln(d.out, err)
		}
	}()
	return func() { close(ended); <-gone }
}

// writeLines doubles the wait after each line, so a night's run writes about 30.
func (d *Display) writeLines(job Job, ended <-chan struct{}) {
	for wait := d.firstLine; ; wait = min(2*wait, 30*time.Minute) {
		select {
		case <-ended:
			return
		case now := <-time.After(wait):
			d.Notef("%s: %s", job.Title, stateOf(job.Tasks, now))
		}
	}
}
