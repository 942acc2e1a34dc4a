package server

import (
	"cmp"
	"context"
	"errors"
	"os"
	"strings"

	"saldo/internal/access"
	"saldo/internal/config"
	"saldo/internal/datadir"
	"saldo/internal/localpg"
)

// StartTemporal runs a Temporal server in this process. A build without one has nil.
type StartTemporal func(ctx context.Context, databaseURL, logFile string) (_ datadir.Temporal, stop func(), _ error)

// Serve starts the API, the worker, and each service that the settings do not name.
func Serve(ctx context.Context, c config.Config, startTemporal StartTemporal) (*System, error) {
	s := newSystem(c)
	if err := s.serve(ctx, startTemporal); err != nil {
		s.Stop()
		return nil, err
	}
	return s, nil
}

func (s *System) serve(ctx context.Context, startTemporal StartTemporal) error {
	data := s.config.Data
	if s.config.Temporal.Address == "" && startTemporal == nil {
		return errors.New("this build holds no Temporal server: set SALDO_TEMPORAL_ADDRESS")
	}
	unlock, err := data.Lock()
	if err != nil {
		return err
	}
	s.onStop(unlock)
	data.Withdraw()
	listener, err := listen(s.config.Listen)
	if err != nil {
		return err
	}
	s.onStop(func() { _ = listener.Close() })
	if err := errors.Join(os.RemoveAll(data.Spool()), os.Mkdir(data.Spool(), 0o700)); err != nil {
		return err
	}
	running, err := s.embed(ctx, startTemporal)
	if err != nil {
		return err
	}
	if err := s.connect(ctx, data.Spool()); err != nil {
		return err
	}
	if err := s.ensureAdmin(ctx); err != nil {
		return err
	}
	if err := s.run(!s.config.NoWorker); err != nil {
		return err
	}
	s.serveHTTP(listener)
	running.URL = s.URL
	if certificate := s.config.HTTP.Certificate; certificate != nil {
		running.Certificate = certificate.Leaf.Raw
	}
	s.onStop(data.Withdraw)
	return data.Announce(running)
}

// embed starts the services that the settings do not name.
func (s *System) embed(ctx context.Context, startTemporal StartTemporal) (datadir.Running, error) {
	running := datadir.Running{PID: os.Getpid()}
	if s.config.DatabaseURL == "" {
		postgres, err := localpg.Start(ctx, s.config.Data.Postgres())
		if err != nil {
			return running, err
		}
		s.onStop(postgres.Stop)
		go func() {
			<-postgres.Exited
			s.Failed <- errors.New("the embedded PostgreSQL has ended: see " + s.config.Data.Postgres() + "/log")
		}()
		s.config.DatabaseURL, running.Database = postgres.URL, postgres.URL
	}
	if s.config.Temporal.Address != "" {
		return running, nil
	}
	embedded, stop, err := startTemporal(ctx, s.config.DatabaseURL, s.config.Data.TemporalLog())
	if err != nil {
		return running, err
	}
	s.onStop(stop)
	running.Temporal = &embedded
	return running, s.useTemporal(&embedded)
}

// ensureAdmin leaves an admin's token in the data folder. One that has been revoked is replaced.
func (s *System) ensureAdmin(ctx context.Context) error {
	stored, _ := os.ReadFile(s.config.Data.Token())
	secret := cmp.Or(s.config.AdminToken, strings.TrimSpace(string(stored)), access.NewSecret())
	for {
		if err := datadir.WriteSecret(s.config.Data.Token(), []byte(secret+"\n")); err != nil {
			return err
		}
		valid, err := s.Service.EnsureAdmin(ctx, secret)
		switch {
		case err != nil || valid:
			s.adminSecret = secret
			return err
		case s.config.AdminToken != "":
			return errors.New("SALDO_ADMIN_TOKEN has been revoked: set a new one")
		}
		secret = access.NewSecret()
	}
}
