// Package api is the HTTP API, which the CLI uses for everything.
package api

import (
	"context"
	"net/http"
	"path"
	"reflect"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"

	"saldo/internal/access"
	"saldo/internal/clearing"
	"saldo/internal/version"
)

// Prefix starts every route that needs a token.
const Prefix = "/api/v1"

// API holds what the routes need.
type API struct {
	Service *clearing.Service
	// Ready reports why the system cannot work, or nil.
	Ready func(context.Context) error
	huma  huma.API
}

// Mount adds the routes to a mux: the API behind its token, its description and the health checks.
func (a *API) Mount(mux *http.ServeMux) {
	routes := http.NewServeMux()
	a.huma = humago.New(routes, describe())
	a.statusRoutes()
	a.marketRoutes()
	a.cycleRoutes()
	a.deliveryRoutes()
	a.resettlementRoutes()
	a.runRoutes()
	a.tokenRoutes()
	a.offerRoutes()
	a.reserveRoutes()
	a.auditRoutes()
	a.documentRoutes()
	mux.Handle("/api/", a.authenticate(routes))
	mux.Handle("GET /openapi.json", routes)
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte("ok\n")) })
	mux.HandleFunc("GET /readyz", a.readiness)
}

func describe() huma.Config {
	config := huma.DefaultConfig("Saldo", version.String())
	config.DocsPath, config.SchemasPath, config.CreateHooks = "", "", nil
	config.Components.Schemas = huma.NewMapRegistry("#/components/schemas/", schemaName)
	config.Components.SecuritySchemes = map[string]*huma.SecurityScheme{"token": {Type: "http", Scheme: "bearer"}}
	config.Security = []map[string][]string{{"token": {}}}
	return config
}

// schemaName puts the package before a type's name, as several packages have a Result or a Status.
func schemaName(t reflect.Type, hint string) string {
	for t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	name := huma.DefaultSchemaNamer(t, hint)
	if !strings.HasPrefix(t.PkgPath(), "saldo/") {
		return name
	}
	return path.Base(t.PkgPath()) + "." + name
}

// authenticate refuses a request without a valid token before anything else of it is looked at.
func (a *API) authenticate(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		scheme, secret, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		if !strings.EqualFold(scheme, "Bearer") {
			secret = ""
		}
		caller, err := a.Service.Authenticate(r.Context(), secret)
		if err != nil {
			w.Header().Set("WWW-Authenticate", "Bearer")
			writeProblem(w, problemOf(r.Context(), err))
			return
		}
		next.ServeHTTP(w, r.WithContext(access.With(r.Context(), caller)))
	})
}

type reply[T any] struct{ Body T }

// route adds an operation that answers in JSON. Its pattern is a method and a path below Prefix.
func route[In, Out any](a *API, pattern, id, summary string, handle func(context.Context, *In) (Out, error), options ...func(*huma.Operation)) {
	register(a, pattern, id, summary, func(ctx context.Context, in *In) (*reply[Out], error) {
		out, err := handle(ctx, in)
		return &reply[Out]{out}, err
	}, options...)
}

func register[In, Out any](a *API, pattern, id, summary string, handle func(context.Context, *In) (*Out, error), options ...func(*huma.Operation)) {
	method, below, _ := strings.Cut(pattern, " ")
	operation := huma.Operation{OperationID: id, Method: method, Path: Prefix + below, Summary: summary, BodyReadTimeout: time.Minute}
	for _, option := range options {
		option(&operation)
	}
	huma.Register(a.huma, operation, func(ctx context.Context, in *In) (*Out, error) {
		out, err := handle(ctx, in)
		if err != nil {
			return nil, problemOf(ctx, err)
		}
		return out, nil
	})
}
