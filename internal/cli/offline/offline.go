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
	done, ended := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		ticker := time.NewTicker(200 * time.Millisecond)
		defer ticker.Stop()
		for {
			select {
			case <-ticker.C:
				fmt.Fprint(out, clearLine, line())
			case <-done:
				fmt.Fprint(out, clearLine)
				return
			}
		}
	}()
	return func() {
		close(done)
		<-ended
	}
}
