package web

import "saldo/internal/access"

func (c *Console) boardRoutes() {
	c.page("GET /{$}", access.Roles, func(v *visit) error {
		return v.render(page{Template: "board", Title: "Board", Tab: "Board"}, nil)
	})
	c.tab("Board", "/", access.Staff...)
}
