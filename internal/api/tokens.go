package api

import (
	"context"

	"saldo/internal/access"
	"saldo/internal/clearing"
)

func (a *API) tokenRoutes() {
	route(a, "GET /tokens", "list-tokens", "List the tokens", func(ctx context.Context, _ *struct{}) (Page[access.Token], error) {
		tokens, err := a.Service.Tokens(ctx)
		return whole(tokens), err
	})
	route(a, "POST /tokens", "create-token", "Make a token", func(ctx context.Context, in *struct{ Body clearing.NewToken }) (clearing.IssuedToken, error) {
		return a.Service.CreateToken(ctx, in.Body)
	})
	route(a, "DELETE /tokens/{id}", "revoke-token", "Revoke a token", func(ctx context.Context, in *struct {
		ID int64 `path:"id"`
	}) (access.Token, error) {
		return a.Service.RevokeToken(ctx, in.ID)
	})
}
