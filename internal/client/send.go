package client

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"time"

	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp"

	"saldo/internal/api"
)

var usual = &http.Client{Transport: otelhttp.NewTransport(http.DefaultTransport)}

// pinnedTo trusts one certificate and no other. A local server is reached by an address that its certificate need not name.
func pinnedTo(certificate []byte) *http.Client {
	config := &tls.Config{InsecureSkipVerify: true, VerifyConnection: func(state tls.ConnectionState) error {
		if !bytes.Equal(state.PeerCertificates[0].Raw, certificate) {
			return errors.New("its certificate is not the one in the data folder")
		}
		return nil
	}}
	return &http.Client{Transport: otelhttp.NewTransport(&http.Transport{TLSClientConfig: config, ExpectContinueTimeout: time.Second})}
}

// content gives a request's body, anew for each try.
type content func() (contentType string, body io.Reader)

// maxTries bounds how often a request is sent while the server says that it comes too soon.
const maxTries = 30

// do sends a request, a write with an idempotency key. An answer other than a success comes as an error, an *api.Problem where the server gave one.
func (c *Client) do(ctx context.Context, method, path string, body content) (io.ReadCloser, error) {
	key := rand.Text()
	for try := 1; ; try++ {
		answer, err := c.try(ctx, method, path, key, body)
		if p, ok := errors.AsType[*api.Problem](err); !ok || p.Status != http.StatusTooManyRequests || try == maxTries {
			return answer, err
		}
		select {
		case <-time.After(time.Second):
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
}

func (c *Client) try(ctx context.Context, method, path, key string, open content) (io.ReadCloser, error) {
	var contentType string
	var body io.Reader
	if open != nil {
		contentType, body = open()
	}
	request, err := http.NewRequestWithContext(ctx, method, c.URL+path, body)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+c.token)
	if contentType != "" {
		request.Header.Set("Content-Type", contentType)
	}
	if body != nil && request.ContentLength == 0 {
		request.Header.Set("Expect", "100-continue") // so that a refusal comes before a stream of files
	}
	if method != http.MethodGet {
		request.Header.Set(api.KeyHeader, key)
	}
	response, err := c.http.Do(request)
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return nil, fmt.Errorf("no answer from Saldo at %s: %w", c.URL, failed.Err)
	}
	if response.StatusCode/100 == 2 {
		return response.Body, nil
	}
	defer response.Body.Close()
	answer := &api.Problem{}
	if json.NewDecoder(io.LimitReader(response.Body, 4<<20)).Decode(answer) != nil || answer.Detail == "" {
		answer = &api.Problem{Status: response.StatusCode, Detail: "the server answered " + response.Status}
	}
	return nil, answer
}
