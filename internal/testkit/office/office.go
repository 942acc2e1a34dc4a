// Package office gives tests the clearing service on a real PostgreSQL and a folder, with a clock that they set.
package office

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"saldo/internal/access"
	"saldo/internal/bucket"
	"saldo/internal/clearing"
	"saldo/internal/localpg"
	"saldo/internal/series"
	"saldo/internal/store"
	"saldo/internal/testkit"
)

var (
	home      string
	server    *localpg.Server
	databases atomic.Int64
)

// Main runs a package's tests, which share one PostgreSQL.
func Main(m *testing.M) {
	slog.SetDefault(slog.New(slog.DiscardHandler))
	home = testkit.Must(os.MkdirTemp("", "saldo-office-"))
	code := m.Run()
	if server != nil {
		server.Stop()
	}
	_ = os.RemoveAll(home)
	os.Exit(code)
}

var owner = sync.OnceValues(func() (_ *pgxpool.Pool, err error) {
	if server, err = localpg.Start(context.Background(), home, "fsync=off"); err != nil {
		return nil, err
	}
	return pgxpool.New(context.Background(), server.URL)
})

// Database makes an empty database, and gives its URL.
func Database(t testing.TB) string {
	t.Helper()
	pool, err := owner()
	name := fmt.Sprint("test", databases.Add(1))
	if err == nil {
		_, err = pool.Exec(t.Context(), "CREATE DATABASE "+name)
	}
	if err != nil {
		t.Fatal(err)
	}
	return strings.Replace(server.URL, "/postgres?", "/"+name+"?", 1)
}

// Office is a service with a database and a bucket of its own.
type Office struct {
	*clearing.Service
	// Admin is the context of a caller who may do everything.
	Admin context.Context
	// DB reaches the record by plain SQL.
	DB *pgxpool.Pool
	// Time is what the service's clock shows.
	Time time.Time
}

// At reads a time on Vienna's clocks: a date, or a date with hours and minutes.
func At(text string) time.Time {
	return testkit.Must(time.ParseInLocation("2006-01-02 15:04"[:len(text)], text, series.Vienna))
}

// New makes an office whose clock stands at the start of October 2024.
func New(t testing.TB) *Office {
	t.Helper()
	url := Database(t)
	record, err := store.Open(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(record.Close)
	o := &Office{Time: At("2024-10-01"), DB: testkit.Must(pgxpool.New(t.Context(), url+"&search_path="+store.Schema))}
	t.Cleanup(o.DB.Close)
	o.Service = clearing.New(record, bucket.Raw{Bucket: testkit.Must(bucket.NewFolder(t.TempDir()))}, byHand{})
	o.Now, o.Admin = func() time.Time { return o.Time }, As("admin", access.Admin, "")
	return o
}

// As is the context of a caller.
func As(name string, role access.Role, subject string) context.Context {
	return access.With(context.Background(), access.Principal{Name: name, Role: role, Subject: subject})
}

// byHand stands where Temporal would: the test itself has the steps taken.
type byHand struct{ clearing.Histories }

func (byHand) Nudge() {}

func (byHand) EnsureTrigger(context.Context, string, *time.Location) error { return nil }

func (byHand) Failure(context.Context, string) (*clearing.Failure, error) { return nil, nil }
