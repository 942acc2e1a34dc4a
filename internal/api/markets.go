package api

import (
	"bytes"
	"context"
	"io"

	"saldo/internal/access"
	"saldo/internal/calendar"
	"saldo/internal/clearing"
	"saldo/internal/intake"
	"saldo/internal/refusal"
	"saldo/internal/series"
)

// maxMasterBytes bounds the files of one definition, which are held in memory. A million series fit.
const maxMasterBytes = 128 << 20

type calendarQuery struct {
	MarketPath
	From   series.Month `query:"from" doc:"The first delivery month. Without it, 16 months ago."`
	Months int          `query:"months" default:"29"`
}

func (a *API) marketRoutes() {
	route(a, "GET /markets", "list-markets", "List the markets", func(ctx context.Context, in *Paging) (Page[clearing.Market], error) {
		markets, err := a.Service.Markets(ctx)
		return partOf(markets, *in), err
	})
	route(a, "POST /markets", "add-market", "Add a market, or a new version of its master data", a.addMarket)
	a.takesFiles("/markets")
	route(a, "GET /markets/{market}/calendar", "calendar", "List the deadlines of some months", func(ctx context.Context, in *calendarQuery) (Page[calendar.Entry], error) {
		if err := access.Require(ctx, in.Market, access.Roles...); err != nil {
			return Page[calendar.Entry]{}, err
		}
		if in.From == (series.Month{}) {
			in.From = a.Service.ThisMonth().Add(-16)
		}
		entries, err := a.Service.Calendar(ctx, in.Market, in.From, in.Months)
		return whole(entries), err
	})
}

func (a *API) addMarket(ctx context.Context, in *Uploaded) (clearing.AddedMarket, error) {
	var files []intake.File
	left := int64(maxMasterBytes)
	if access.Require(ctx, access.From(ctx).Market, access.Operator) != nil {
		return a.Service.AddMarket(ctx, nil) // which refuses, on record, with nothing read
	}
	for file, err := range in.files() {
		if err != nil {
			return clearing.AddedMarket{}, err
		}
		content, err := io.ReadAll(io.LimitReader(file.Content, left+1))
		if err != nil {
			return clearing.AddedMarket{}, err
		}
		if left -= int64(len(content)); left < 0 || len(files) == clearing.MaxUploadFiles {
			return clearing.AddedMarket{}, refusal.New(refusal.Invalid, "master data holds at most %d MiB in %d files", maxMasterBytes>>20, clearing.MaxUploadFiles)
		}
		files = append(files, intake.File{Name: file.Name, Content: bytes.NewReader(content), Size: int64(len(content))})
	}
	return a.Service.AddMarket(ctx, files)
}
