package progress

import (
	"encoding/json"
	"io"
	"time"
)

// NewJSON returns a Display that writes a line of JSON for each note, and for each step of a bar.
func NewJSON(out io.Writer) *Display { return &Display{out: out, json: true} }

type event struct {
	Event   string `json:"event"`
	Message string `json:"message,omitempty"`
	*step
}

type step struct {
	Model     string `json:"model"`
	Done      int64  `json:"done"`
	Total     int64  `json:"total"`
	WarmingUp bool   `json:"warming_up"`
	// SecondsLeft is null until it can be estimated.
	SecondsLeft *float64 `json:"seconds_left"`
}

// writeEvent needs the mutex. A reader that has gone is no reason to stop the work.
func (d *Display) writeEvent(e event) { _ = json.NewEncoder(d.out).Encode(e) }

func (d *Display) writeEvents(job Job, ended <-chan struct{}) {
	ticker := time.NewTicker(refresh)
	defer ticker.Stop()
	for last := false; !last; {
		select {
		case <-ended:
			last = true
		case <-ticker.C:
		}
		s := stateOf(job.Tasks, time.Now())
		now := &step{Model: job.Title, Done: s.done, Total: s.total, WarmingUp: s.warmingUp}
		if s.left >= 0 {
			now.SecondsLeft = new(s.left.Seconds())
		}
		d.mutex.Lock()
		d.writeEvent(event{Event: "progress", step: now})
		d.mutex.Unlock()
	}
}
