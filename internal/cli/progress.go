package cli

import (
	"fmt"
	"io"
	"os"
	"time"

	"golang.org/x/term"

	"saldo/internal/results"
)

// progress says what a long command is at: in one line that is rewritten on a terminal, else in a line now and then.
type progress struct {
	out      io.Writer
	terminal bool
	started  time.Time
	shown    time.Time
	dirty    bool
}

func newProgress(out io.Writer) *progress {
	file, isFile := out.(*os.File)
	return &progress{out: out, terminal: isFile && term.IsTerminal(int(file.Fd())), started: time.Now(), shown: time.Now()}
}

func (p *progress) say(text string) {
	pause := 5 * time.Second
	if p.terminal {
		pause = 200 * time.Millisecond
	}
	if time.Since(p.shown) < pause {
		return
	}
	p.shown, p.dirty = time.Now(), p.terminal
	text = fmt.Sprintf("%s … %.0f s", results.Printable(text), time.Since(p.started).Seconds())
	if p.terminal {
		fmt.Fprint(p.out, "\r\x1b[K"+text)
	} else {
		fmt.Fprintln(p.out, text)
	}
}

func (p *progress) clear() {
	if p.dirty {
		fmt.Fprint(p.out, "\r\x1b[K")
	}
	p.dirty = false
}
