package folder

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"maps"
	"slices"
	"strings"

	"saldo/internal/bundle"
	"saldo/internal/explain"
	"saldo/internal/intake"
	"saldo/internal/series"
	"saldo/internal/settle"
)

// Explain settles a plain folder or a bundle, and takes a group's statement apart as far as at.
func Explain(ctx context.Context, dir string, month series.Month, o Options, group, at string) (*explain.Explanation, error) {
	if bundle.Is(dir) {
		b, run, err := o.openBundle(dir, month, group)
		if err != nil {
			return nil, err
		}
		defer b.Close()
		return b.Explain(ctx, run, group, at)
	}
	m, err := Load(ctx, dir, month, o)
	if err != nil {
		return nil, err
	}
	defer m.Close()
	place, err := explain.ParsePlace(m.Setup.Grid, at)
	if err != nil {
		return nil, err
	}
	run, err := settle.First(m.Input)
	if err != nil {
		return nil, err
	}
	in, err := explain.InputOf(m.Input, run, group)
	if err != nil {
		return nil, err
	}
	e := explain.Explain(in, place)
	if i, ok := place.Interval(); ok {
		err = m.trace(ctx, dir, e.Detail, i)
	}
	return e, err
}

// trace finds the file, its hash and the line for everything in the interval.
func (m *Month) trace(ctx context.Context, dir string, d *explain.Detail, i int) error {
	files, closeAll, err := intake.Folder(dir)
	if err != nil {
		return err
	}
	defer closeAll()
	d.AddInputs(m.Input, i)
	for _, kind := range slices.Sorted(maps.Keys(m.Area.Tables)) {
		d.AddRows(m.Setup.Grid, m.Area.Tables[kind], i, explain.Origin{})
	}
	origins := d.Origins()
	for _, file := range files {
		places, err := intake.Locate(ctx, m.Setup, file, slices.Collect(maps.Keys(origins)), i)
		hash := sha256.New()
		_, unread := io.Copy(hash, io.NewSectionReader(file.Content, 0, file.Size))
		if err := errors.Join(err, unread); err != nil {
			return err
		}
		sum := hex.EncodeToString(hash.Sum(nil))
		for id, place := range places {
			if origins[id].File == "" || place.Version > 0 {
				*origins[id] = explain.Origin{File: place.File, SHA256: sum, Line: place.Line}
			}
		}
		// A row's file may be a member or a sheet, whose name begins with that of its file.
		for n, row := range d.Rows {
			if strings.HasPrefix(row.Origin.File, file.Name) {
				d.Rows[n].Origin.SHA256 = sum
			}
		}
	}
	return nil
}
