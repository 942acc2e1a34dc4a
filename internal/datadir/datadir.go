// Package datadir knows the data folder of `saldo serve`, in which local commands find the running server.
package datadir

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"syscall"
)

// Default is the data folder where none is named.
const Default = "saldo-data"

// Dir is a data folder.
type Dir string

// Named is the folder that a flag names, else SALDO_DATA, else the default.
func Named(flag string) Dir { return Dir(cmp.Or(flag, os.Getenv("SALDO_DATA"), Default)) }

func (d Dir) path(name string) string { return filepath.Join(string(d), name) }

// Postgres holds the embedded database.
func (d Dir) Postgres() string { return d.path("postgres") }

// Bucket is the folder that stands in for S3.
func (d Dir) Bucket() string { return d.path("bucket") }

// Spool holds files in transit. Nothing in it outlasts a start.
func (d Dir) Spool() string { return d.path("spool") }

// TemporalLog is the embedded Temporal's log.
func (d Dir) TemporalLog() string { return d.path("temporal.log") }

// Log is the server's log, where it does not go to the terminal.
func (d Dir) Log() string { return d.path("saldo.log") }

// Token holds the secret of the local admin.
func (d Dir) Token() string { return d.path("token") }

// Make creates the folder where it is missing. Others may pass through it, as PostgreSQL's account must, but not list it.
func (d Dir) Make() error {
	if err := os.MkdirAll(string(d), 0o711); err != nil {
		return fmt.Errorf("the data folder: %w", err)
	}
	return nil
}

// ErrInUse says that a server runs on the folder.
var ErrInUse = errors.New("another saldo serve is using it")

// Lock makes the folder where it is missing, and keeps other servers off it until unlock is called or the process ends.
func (d Dir) Lock() (unlock func(), err error) {
	if err := d.Make(); err != nil {
		return nil, err
	}
	file, err := os.OpenFile(d.path("lock"), os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, fmt.Errorf("the data folder: %w", err)
	}
	if err := syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB); err != nil {
		if errors.Is(err, syscall.EWOULDBLOCK) {
			err = ErrInUse
		}
		return nil, errors.Join(fmt.Errorf("the data folder %s: %w", d, err), file.Close())
	}
	return func() { _ = file.Close() }, nil
}

// Running says where the server and its embedded services are. It holds secrets.
type Running struct {
	PID         int       `json:"pid"`
	URL         string    `json:"url"`
	Certificate []byte    `json:"certificate,omitempty"` // that the server shows, whatever names it holds
	Database    string    `json:"database,omitempty"`
	Temporal    *Temporal `json:"temporal,omitempty"`
}

const runningName = "running.json"

// Announce tells local commands where the server is, until Withdraw is called.
func (d Dir) Announce(running Running) error {
	text, err := json.Marshal(running)
	if err != nil {
		return err
	}
	return WriteSecret(d.path(runningName), text)
}

// Withdraw removes the announcement.
func (d Dir) Withdraw() { _ = os.Remove(d.path(runningName)) }

// Running reads the announcement. One that a dead server left is not believed: its port may be a stranger's by now.
func (d Dir) Running() (running Running, err error) {
	text, err := os.ReadFile(d.path(runningName))
	if err == nil {
		err = json.Unmarshal(text, &running)
	}
	if errors.Is(err, os.ErrNotExist) || (err == nil && errors.Is(syscall.Kill(running.PID, 0), syscall.ESRCH)) {
		err = fmt.Errorf("no Saldo is running on the data folder %s: start one with `saldo serve --data %[1]s`, or name another with --data, SALDO_DATA or SALDO_URL", d)
	}
	return running, err
}

// WriteSecret replaces a file in one step. Only its owner can read it.
func WriteSecret(path string, content []byte) error {
	file, err := os.CreateTemp(filepath.Dir(path), ".new-*")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	_, err = file.Write(content)
	if err := errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	}
	return os.Rename(file.Name(), path)
}
