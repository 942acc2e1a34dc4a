// Package offline holds the commands that work on files alone and need no running service.
package offline

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"saldo/internal/series"
)

// Commands are settle, generate, compare and annual.
func Commands() []*cobra.Command {
	return []*cobra.Command{settleCommand(), generateCommand(), compareCommand(), annualCommand()}
}

func parseMonth(text string) (series.Month, error) {
	if text == "" {
		return series.Month{}, errors.New("name the month, like --month 2024-10")
	}
	return series.ParseMonth(text)
}

func printJSON[T any](out io.Writer, value T) error {
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

func isTerminal(out io.Writer) bool {
	file, ok := out.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

// showProgress keeps one line of a terminal up to date until stop is called.
func showProgress(out io.Writer, line func() string) (stop func()) {
	if !isTerminal(out) {
		return func() {}
	}
	const clearLine = "\r\x1b[K"
	end := every(200*time.Millisecond, func() { fmt.Fprint(out, clearLine, line()) })
	return func() {
		end()
		fmt.Fprint(out, clearLine)
	}
}

// every repeats a job in the background. It has ended when stop returns.
func every(pause time.Duration, job func()) (stop func()) {
	done := make(chan struct{})
	go func() {
		ticker := time.NewTicker(pause)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				job()
			case <-done:
				return
			}
		}
	}()
	return func() { done <- struct{}{} }
}
