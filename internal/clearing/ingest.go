package clearing

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"runtime/debug"
	"slices"

	"golang.org/x/sync/errgroup"

	"saldo/internal/bucket"
	"saldo/internal/cycle"
	"saldo/internal/intake"
	"saldo/internal/problem"
	"saldo/internal/setup"
)

const (
	// One transaction judges up to this many deliveries, or this many bytes of them. It takes no more
	// once they hold this many volumes, which a few bytes of a compressed file may stand for.
	ingestBatch       = 200
	ingestBatchBytes  = 256 << 20
	ingestBatchValues = 8 << 20
	// spoolMemory is how much of one delivery's volumes is held in memory. The rest waits on disk.
	spoolMemory = 160 << 20
	// seriesBatch is how many series are stored or compared at a time.
	seriesBatch = 500
)

// parsed is a delivery that has been read.
type parsed struct {
	cycle.Delivery
	file    intake.File
	content *intake.Spooled // nil where nothing could be read
	faults  problem.List
	close   func()
	// check sets the bytes that were read against the delivery's hash.
	check func() error
}

// names lists the series and tables that the delivery holds.
func (p *parsed) names() []string {
	if p.content == nil {
		return nil
	}
	names := slices.Concat(p.content.Volumes.IDs(), slices.Collect(maps.Keys(p.content.Data.Series)))
	for kind := range p.content.Data.Tables {
		names = append(names, string(kind))
	}
	slices.Sort(names)
	return names
}

// Ingest reads and judges the oldest unread deliveries, up to the next deadline that is over.
func (s *Service) Ingest(ctx context.Context, key cycle.Key) error {
	var seen *reading
	var unread []cycle.Delivery
	if err := s.read(ctx, key, func(r *reading) (err error) {
		seen = r
		unread, err = r.q.Unread(ctx, r.c, ingestBatch)
		return err
	}); err != nil {
		return err
	}
	var batch []*parsed
	var size int64
	var values int
	overdue := seen.c.Overdue(seen.now)
	for _, d := range unread {
		if size += d.Size; (overdue != nil && overdue.Over(d.ReceivedAt)) || (len(batch) > 0 && size > ingestBatchBytes) || values >= ingestBatchValues {
			break
		}
		p, err := s.parse(ctx, seen.setup, d)
		if err != nil {
			return fmt.Errorf("delivery %d (%s): %w", d.ID, d.Name, err)
		}
		defer p.close()
		batch, values = append(batch, p), values+len(p.names())*seen.setup.Grid.Len()
	}
	// PostgreSQL stores on one core, which leaves another for the hashes.
	var checks errgroup.Group
	checks.Go(func() error { return checkAll(batch) })
	defer func() { _ = checks.Wait() }()
	return s.change(ctx, key, func(ch *change) error {
		if ch.c.Definition != seen.c.Definition {
			return nil // they stay unread, and are read again against the new master data
		}
		for _, p := range batch {
			if err := ch.ingest(p); err != nil {
				return err
			}
		}
		if err := checks.Wait(); err != nil {
			return err
		}
		return ch.review()
	})
}

func checkAll(batch []*parsed) error {
	for _, p := range batch {
		if err := p.check(); err != nil {
			return fmt.Errorf("delivery %d (%s): %w", p.ID, p.Name, err)
		}
	}
	return nil
}

func (s *Service) parse(ctx context.Context, resolved *setup.Setup, d cycle.Delivery) (p *parsed, err error) {
	raw, check, err := s.Raw.OpenEarly(ctx, d.SHA256)
	if err != nil {
		return nil, err
	}
	p = &parsed{Delivery: d, check: check, file: intake.File{Name: d.Name, Content: raw, Size: d.Size}}
	p.close = func() {
		if p.content != nil {
			p.content.Volumes.Close()
		}
		bucket.Uncache(raw)
		_ = raw.Close()
	}
	if d.Size > bucket.MaxRawBytes {
		p.file.Size = 0
		p.faults.Add(problem.Problem{Kind: "past_limit", File: d.Name, Message: bucket.ErrTooLarge.Error(), Mend: "split it, for example by sender"})
		return p, nil
	}
	// One file that breaks a reader must not hold up every delivery behind it.
	defer func() {
		if cause := recover(); cause != nil {
			slog.ErrorContext(ctx, "a reader failed", "delivery", d.ID, "cause", cause, "stack", string(debug.Stack()))
			p.faults.Add(problem.Problem{Kind: "unreadable", File: d.Name, Message: "Saldo failed on this file", Mend: "deliver it as plain CSV, and report the fault"})
		}
	}()
	p.content, err = intake.Spool(ctx, resolved, []intake.File{p.file}, s.Raw.Spool, spoolMemory)
	if err := p.faults.Absorb(err); err != nil {
		return nil, errors.Join(err, raw.Close())
	}
	return p, nil
}

// ingest judges one delivery, stores what counts of it, and acknowledges it.
func (ch *change) ingest(p *parsed) error {
	if first, err := ch.tx.MarkRead(ch.ctx, &p.Delivery); err != nil || !first {
		return err
	}
	again := !p.JudgedAt.IsZero()
	verdict, err := ch.judge(p)
	if err != nil || (again && verdict.Counts != cycle.InFirst) {
		return err
	}
	if err := ch.keepVerdict(p, verdict, !again); err != nil {
		return err
	}
	return ch.acknowledge(p)
}

// keepVerdict stores a verdict, with the content where that is new, and lets the cycle take note of what counts.
func (ch *change) keepVerdict(p *parsed, verdict cycle.Verdict, withContent bool) error {
	if verdict.Definition = p.Definition; withContent {
		verdict.Definition = ch.c.Definition
	}
	p.Verdict, p.JudgedAt = verdict, ch.now
	if err := ch.tx.AddVerdict(ch.ctx, &p.Delivery); err != nil {
		return err
	}
	event := deliveryEvent(&p.Delivery, "delivery_"+string(p.Status), string(p.Status))
	if p.Problems.Len() > 0 {
		event.Summary += ": " + p.Problems.Problems[0].String()
	}
	ch.record(event)
	if withContent && p.Counts != cycle.Never {
		if err := ch.keepContent(p); err != nil {
			return err
		}
	}
	switch {
	case p.Counts == cycle.InFirst:
		if ch.counted != nil {
			ch.counted = cycle.Stack(ch.counted, []cycle.Layer{p.Layer()})
		}
		ch.c.Answer(p.Inputs)
		return ch.supersede(fmt.Sprintf("delivery %d was received in time", p.ID))
	case p.Counts == cycle.InSecond && ch.c.Phase == cycle.QualityCheck:
		return ch.supersede(fmt.Sprintf("delivery %d corrects it", p.ID))
	}
	return nil
}

func (ch *change) keepContent(p *parsed) error {
	for ids := range slices.Chunk(p.content.Volumes.IDs(), seriesBatch) {
		volumes, err := p.content.Volumes.Load(ids)
		if err != nil {
			return err
		}
		if p.Channel == cycle.BySubstitute {
			volumes.MarkSubstituted()
		}
		if err := ch.tx.AddVolumes(ch.ctx, ch.c, p.ID, volumes); err != nil {
			return err
		}
	}
	return ch.tx.AddArea(ch.ctx, p.ID, p.content.Data.Area)
}
