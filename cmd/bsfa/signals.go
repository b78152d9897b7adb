package main

import (
	"context"
	"errors"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/bsfa-go/bsfa/internal/base/crash"
	"github.com/bsfa-go/bsfa/internal/run/slurm"
)

// A signal can come twice over, from a shell and from its process group. Only a
// Ctrl-C this long after the first means that the user will not wait.
const impatience = time.Second

// untilSignalled returns a context that a request to stop ends. With timeLimit,
// so does Slurm's warning, and the cause is then slurm.ErrTimeLimit.
func untilSignalled(timeLimit bool) context.Context {
	wanted := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		wanted = append(wanted, syscall.SIGHUP)
	}
	if timeLimit {
		wanted = append(wanted, slurm.TimeLimitSignals...)
	}
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, wanted...)
	// A log's reader that has gone, such as tee after Ctrl-C, must not end the run unsaved.
	signal.Ignore(syscall.SIGPIPE)

	ctx, cancel := context.WithCancelCause(context.Background())
	go func() { cancel(crash.Guard(func() error { obey(signals, cancel); return nil })) }()
	return ctx
}

func obey(signals <-chan os.Signal, cancel context.CancelCauseFunc) {
	first := <-signals
	if slices.Contains(slurm.TimeLimitSignals, first) {
		cancel(slurm.ErrTimeLimit)
	} else {
		cancel(errors.New("signal: " + first.String()))
	}
	stopping := time.Now()
	for next := range signals {
		if next == os.Interrupt && time.Since(stopping) > impatience {
			os.Exit(int(statusStopped))
		}
	}
}
