// Package server puts the parts together: `saldo serve` with whatever it embeds, and `saldo worker`.
package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"go.temporal.io/sdk/client"

	"saldo/internal/access"
	"saldo/internal/balancing/desk"
	"saldo/internal/bucket"
	"saldo/internal/clearing"
	"saldo/internal/conductor"
	"saldo/internal/config"
	"saldo/internal/datadir"
	"saldo/internal/notice"
	"saldo/internal/relay"
	"saldo/internal/series"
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

// connect reaches the database, the bucket and Temporal, and makes the service.
func (s *System) connect(ctx context.Context, spool string) error {
	record, err := store.Open(ctx, s.config.DatabaseURL)
	if err != nil {
		return err
	}
	s.onStop(record.Close)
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
		return err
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

// resumeOnce is a job that sees to it, until it has succeeded, that each market has its trigger and each open cycle its workflow.
func (s *System) resumeOnce() func(context.Context) error {
	done := false
	return func(ctx context.Context) error {
		if done {
			return nil
		}
		markets, err := s.Service.Markets(ctx)
		for _, m := range markets {
			err = errors.Join(err, s.conductor.EnsureTrigger(ctx, m.Market, series.Zone(m.Zone)))
		}
		if err == nil {
			_, err = s.Service.WakeAll(ctx)
			err = errors.Join(err, desk.New(s.Service).WakeAll(ctx))
		}
		done = err == nil
		return err
	}
}

// ready reports which service does not answer.
func (s *System) ready(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	if err := s.Service.Store.Ping(ctx); err != nil {
		return fmt.Errorf("the database does not answer: %w", err)
	}
	if _, err := s.conductor.Client.CheckHealth(ctx, &client.CheckHealthRequest{}); err != nil {
		return fmt.Errorf("no Temporal answers: %w", err)
	}
	if _, err := s.Service.Raw.Bucket.List(ctx, "ready/"); err != nil {
		return fmt.Errorf("the bucket does not answer: %w", err)
	}
	return nil
}
