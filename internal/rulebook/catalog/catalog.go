// Package catalog lists the rulebooks. A new one is one line here.
package catalog

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"saldo/internal/param"
	"saldo/internal/rulebook"
	"saldo/internal/rulebook/atpower"
)

var books = map[string]func(*param.Reader) rulebook.Rulebook{
	atpower.Name: atpower.New,
}

// New makes the named rulebook from a market's parameters. It is a setup.Catalog.
func New(name string, p *param.Reader) (rulebook.Rulebook, error) {
	build, ok := books[name]
	if !ok {
		return nil, fmt.Errorf("there is no rulebook %q: use one of %s", name, strings.Join(Names(), ", "))
	}
	return build(p), nil
}

// Names lists the rulebooks in order.
func Names() []string { return slices.Sorted(maps.Keys(books)) }
