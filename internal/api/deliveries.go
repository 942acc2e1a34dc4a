package api

import (
	"context"

	"saldo/internal/clearing"
	"saldo/internal/cycle"
)

type upload struct {
	CyclePath
	Uploaded
	Sender         string `query:"sender" doc:"Whose files they are. A participant's token says so itself."`
	IdempotencyKey string `header:"Idempotency-Key" maxLength:"200" doc:"An upload repeated under the same key is taken once."`
}

func (a *API) deliveryRoutes() {
	route(a, "POST "+cyclePattern+"/deliveries", "deliver", "Deliver files; their verdicts follow", func(ctx context.Context, in *upload) (Page[cycle.Delivery], error) {
		received, err := a.Service.Deliver(ctx, in.Key(), clearing.Upload{Sender: in.Sender, Key: in.IdempotencyKey, Files: in.files()})
		return whole(received), err
	})
	a.takesFiles(cyclePattern + "/deliveries")
	route(a, "GET "+cyclePattern+"/deliveries", "list-deliveries", "List deliveries with their verdicts", func(ctx context.Context, in *cyclePage) (Page[cycle.Delivery], error) {
		deliveries, err := a.Service.Deliveries(ctx, in.Key(), in.After, in.Limit)
		return pageOf(deliveries, in.Paging, func(d cycle.Delivery) int64 { return d.ID }), err
	})
}
