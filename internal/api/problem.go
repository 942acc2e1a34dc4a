package api

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"

	"saldo/internal/problem"
	"saldo/internal/refusal"
	"saldo/internal/telemetry"
)

const problemJSON = "application/problem+json"

// Problem is an error as RFC 9457 has it, with the faults of an input where there are any.
type Problem struct {
	Status   int           `json:"status"`
	Title    string        `json:"title"`
	Detail   string        `json:"detail"`
	Problems *problem.List `json:"problems,omitempty"`
}

func (p *Problem) Error() string { return p.Detail }

// GetStatus implements huma.StatusError.
func (p *Problem) GetStatus() int { return p.Status }

// ContentType implements huma.ContentTypeFilter.
func (p *Problem) ContentType(string) string { return problemJSON }

var statuses = map[refusal.Kind]int{
	refusal.Invalid: http.StatusUnprocessableEntity, refusal.NotFound: http.StatusNotFound, refusal.Rule: http.StatusConflict,
	refusal.Unauthenticated: http.StatusUnauthorized, refusal.Forbidden: http.StatusForbidden,
}

// problemOf tells the caller of a refusal in full. Of a failure only the log knows the cause.
func problemOf(ctx context.Context, err error) *Problem {
	p := &Problem{Detail: err.Error()}
	if refused, ok := errors.AsType[*refusal.Error](err); ok {
		p.Status = statuses[refused.Kind]
	} else if faults, ok := errors.AsType[*problem.List](err); ok {
		p.Status, p.Problems = http.StatusUnprocessableEntity, faults
	} else {
		if ctx.Err() == nil {
			slog.ErrorContext(ctx, "a request failed", "error", err)
		}
		p.Status, p.Detail = http.StatusInternalServerError, "the request failed and may be repeated; the server's log has the cause, under trace "+telemetry.TraceID(ctx)
	}
	p.Title = http.StatusText(p.Status)
	return p
}

func writeProblem(w http.ResponseWriter, p *Problem) {
	w.Header().Set("Content-Type", problemJSON)
	w.WriteHeader(p.Status)
	_ = json.NewEncoder(w).Encode(p)
}
