// Package client talks to the HTTP API.
package client

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"strings"

	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp"

	"saldo/internal/api"
	"saldo/internal/datadir"
)

// Client is a server and a token for it.
type Client struct {
	URL   string
	token string
}

// Find is the server on the data folder that the flag names, else the one at SALDO_URL, else the one on
// the usual data folder. SALDO_TOKEN, where it is set, replaces the folder's token.
func Find(dataFlag string) (*Client, error) {
	c := &Client{strings.TrimRight(os.Getenv("SALDO_URL"), "/"), strings.TrimSpace(os.Getenv("SALDO_TOKEN"))}
	if c.URL != "" && dataFlag == "" {
		if c.token == "" {
			return nil, errors.New("SALDO_URL needs a token in SALDO_TOKEN")
		}
		return c, nil
	}
	data := datadir.Named(dataFlag)
	running, err := data.Running()
	if err != nil {
		return nil, err
	}
	if c.URL = running.URL; c.token == "" {
		token, err := os.ReadFile(data.Token())
		if err != nil {
			return nil, err
		}
		c.token = strings.TrimSpace(string(token))
	}
	return c, nil
}

var transport = &http.Client{Transport: otelhttp.NewTransport(http.DefaultTransport)}

// do sends a request. An answer other than a success comes as an error, an *api.Problem where the server gave one.
func (c *Client) do(ctx context.Context, method, path, contentType string, body io.Reader) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.URL+path, body)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+c.token)
	if contentType != "" {
		request.Header.Set("Content-Type", contentType)
	}
	response, err := transport.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return nil, fmt.Errorf("no answer from Saldo at %s: %w", c.URL, failed.Err)
	}
	if response.StatusCode/100 == 2 {
		return response.Body, nil
	}
	defer response.Body.Close()
	return nil, problemIn(response)
}

func problemIn(response *http.Response) error {
	var answer struct {
		api.Problem
		Errors []struct{ Message, Location string } `json:"errors"`
	}
	if json.NewDecoder(io.LimitReader(response.Body, 4<<20)).Decode(&answer) != nil || answer.Detail == "" {
		return &api.Problem{Status: response.StatusCode, Detail: "the server answered " + response.Status}
	}
	for _, e := range answer.Errors {
		answer.Detail += fmt.Sprintf("\n  %s: %s", e.Location, e.Message)
	}
	return &answer.Problem
}

func decode[Out any](body io.ReadCloser, err error) (out Out, _ error) {
	if err != nil {
		return out, err
	}
	defer body.Close()
	if err := json.NewDecoder(body).Decode(&out); err != nil {
		return out, fmt.Errorf("the server's answer: %w", err)
	}
	_, _ = io.Copy(io.Discard, body) // so that the connection is used again
	return out, nil
}

// Call sends a request without a body, and reads the JSON answer.
func Call[Out any](ctx context.Context, c *Client, method, path string) (Out, error) {
	return decode[Out](c.do(ctx, method, path, "", nil))
}

// Get reads JSON.
func Get[Out any](ctx context.Context, c *Client, path string) (Out, error) {
	return Call[Out](ctx, c, http.MethodGet, path)
}

// Post sends JSON, and reads the JSON answer.
func Post[Out, In any](ctx context.Context, c *Client, path string, in In) (out Out, _ error) {
	body, err := json.Marshal(in)
	if err != nil {
		return out, err
	}
	return decode[Out](c.do(ctx, http.MethodPost, path, "application/json", bytes.NewReader(body)))
}

// All reads every page of a list, from the item after an id on.
func All[Item any](ctx context.Context, c *Client, path string, after int64) ([]Item, error) {
	items, separator := []Item{}, "?"
	if strings.Contains(path, "?") {
		separator = "&"
	}
	for {
		page, err := Get[api.Page[Item]](ctx, c, fmt.Sprintf("%s%slimit=1000&after=%d", path, separator, after))
		if items, after = append(items, page.Items...), page.Next; err != nil || after == 0 {
			return items, err
		}
	}
}

// Download copies a file.
func (c *Client) Download(ctx context.Context, path string, out io.Writer) error {
	body, err := c.do(ctx, http.MethodGet, path, "", nil)
	if err != nil {
		return err
	}
	defer body.Close()
	_, err = io.Copy(out, body)
	return err
}
