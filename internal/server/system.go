// Package server puts the parts together: `saldo serve` with whatever it embeds, and `saldo worker`.
package server

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"slices"
	"sync"
	"time"

	"saldo/internal/access"
	"saldo/internal/bucket"
	"saldo/internal/clearing"
	"saldo/internal/conductor"
	"saldo/internal/config"
	"saldo/internal/datadir"
	"saldo/internal/notice"
	"saldo/internal/recovery"
	"saldo/internal/relay"
	"saldo/internal/store"
)

// System is a running server or worker.
type System struct {
	URL     string // of the API; a worker has none
	Service *clearing.Service
	// Failed gets an error when a part has ended that the process cannot go on without.
	Failed      chan error
	config      config.Config
	conductor   *conductor.Conductor
	metrics     http.Handler
	adminSecret string
	// local says that the server listens on loopback only.
	local bool
	stops []func()
}

func newSystem(c config.Config) *System { return &System{Failed: make(chan error, 4), config: c} }

func (s *System) onStop(stop func()) { s.stops = append(s.stops, stop) }

// Stop ends the parts, the last one started first.
func (s *System) Stop() {
	for _, stop := range slices.Backward(s.stops) {
		stop()
	}
	s.stops = nil
}

func (s *System) useTemporal(embedded *datadir.Temporal) (err error) {
	s.config.Temporal = conductor.Settings{Address: embedded.Address, Namespace: embedded.Namespace}
	s.config.Temporal.TLS, err = embedded.TLS()
	return err
}

func databaseError(err error) error { return fmt.Errorf("the database (SALDO_DATABASE_URL): %w", err) }

func (s *System) openRecord(ctx context.Context) (*store.Store, error) {
	record, err := store.Connect(ctx, s.config.Database)
	if err != nil {
		return nil, databaseError(err)
	}
	s.onStop(record.Close)
	return record, nil
}

// connect reaches the bucket and Temporal, and makes the service.
func (s *System) connect(ctx context.Context, record *store.Store, spool string) (err error) {
	raw := bucket.Raw{Spool: spool}
	if s.config.IsS3() {
		raw.Bucket, err = bucket.NewS3(ctx, s.config.Bucket)
	} else {
		raw.Bucket, err = bucket.NewFolder(cmp.Or(s.config.Bucket.URL, s.config.Data.Bucket()))
	}
	if err != nil {
		return fmt.Errorf("SALDO_BUCKET: %w", err)
	}
	if s.conductor, err = conductor.Dial(ctx, s.config.Temporal); err != nil {
		return fmt.Errorf("%w (SALDO_TEMPORAL_ADDRESS, SALDO_TEMPORAL_NAMESPACE)", err)
	}
	s.onStop(s.conductor.Client.Close)
	s.Service = clearing.New(record, raw, s.conductor)
	return nil
}

// run starts the relay of wakes and, in a process that works, the worker with the inbox and the outbox.
func (s *System) run(works bool) error {
	record := s.Service.Store
	nudged := []*relay.Loop{relay.NewLoop("waking workflows", time.Second, func(ctx context.Context) error {
		return relay.Wakes(ctx, record, s.conductor.Wake)
	})}
	nudged = append(nudged, relay.NewLoop("saving the chains' heads", 5*time.Second, s.Service.HeadSaver()))
	var timed []*relay.Loop
	if works {
		for name, channel := range map[string]notice.Channel{
			notice.BucketChannel: notice.Outbox{Bucket: s.Service.Raw.Bucket}, notice.WebhookChannel: s.config.Webhook,
		} {
			nudged = append(nudged, relay.NewLoop("sending notices by "+name, time.Second, func(ctx context.Context) error {
				return relay.Notices(ctx, record, name, channel)
			}))
		}
		timed = []*relay.Loop{
			relay.NewLoop("reading the inbox", s.config.InboxEvery, s.Service.ScanInbox),
			relay.NewLoop("resuming cycles and triggers", time.Second, s.resumeOnce()),
			relay.NewLoop("saving workflow histories", time.Minute, s.Service.HistorySaver()),
		}
	}
	s.conductor.Nudged = func() {
		for _, loop := range nudged {
			loop.Nudge()
		}
	}
	ctx, cancel := context.WithCancel(access.With(context.Background(), access.System))
	var running sync.WaitGroup
	for _, loop := range slices.Concat(nudged, timed) {
		running.Go(func() { loop.Run(ctx) })
	}
	s.onStop(func() { cancel(); running.Wait() })
	if !works {
		return nil
	}
	stop, err := s.conductor.StartWorker(s.Service)
	if err == nil {
		s.onStop(stop)
	}
	return err
}

// resumeOnce is a job that, until it has succeeded, starts what Temporal has lost.
func (s *System) resumeOnce() func(context.Context) error {
	done := false
	return func(ctx context.Context) (err error) {
		if !done {
			_, err = recovery.Resume(ctx, s.Service)
			done = err == nil
		}
		return err
	}
}
