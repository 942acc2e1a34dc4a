package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"saldo/internal/config"
)

// Work starts a worker alone. A service that the settings do not name is the one that `saldo serve` embeds on the data folder.
func Work(ctx context.Context, c config.Config) (*System, error) {
	s := newSystem(c)
	err := s.borrow()
	if err == nil {
		err = s.connect(ctx, "")
	}
	if err == nil {
		err = s.run(true)
	}
	if err != nil {
		s.Stop()
		return nil, err
	}
	return s, nil
}

func (s *System) borrow() error {
	c := &s.config
	if c.DatabaseURL != "" && c.Temporal.Address != "" && c.Bucket.URL != "" {
		return nil
	}
	const needs = "a worker needs SALDO_DATABASE_URL, SALDO_TEMPORAL_ADDRESS and SALDO_BUCKET, or a server that embeds what is not set"
	running, err := c.Data.Running()
	if err != nil {
		return fmt.Errorf("%s; %w", needs, err)
	}
	c.DatabaseURL = cmp.Or(c.DatabaseURL, running.Database)
	_, noFolder := os.Stat(c.Data.Bucket())
	if c.DatabaseURL == "" || (c.Temporal.Address == "" && running.Temporal == nil) || (c.Bucket.URL == "" && noFolder != nil) {
		return errors.New(needs)
	}
	if c.Temporal.Address != "" {
		return nil
	}
	return s.useTemporal(running.Temporal)
}
