package api

import (
	"errors"
	"io"
	"iter"
	"mime"
	"mime/multipart"

	"github.com/danielgtaylor/huma/v2"

	"saldo/internal/clearing"
	"saldo/internal/refusal"
)

// Uploaded is a request whose files are read as they arrive, and never held in memory.
type Uploaded struct {
	contentType string
	body        io.Reader
}

// Resolve implements huma.Resolver.
func (u *Uploaded) Resolve(ctx huma.Context) []error {
	u.contentType, u.body = ctx.Header("Content-Type"), ctx.BodyReader()
	return nil
}

// takesFiles describes the body of a POST route. It does so once the route is registered: before, it would have huma read the body.
func (a *API) takesFiles(below string) {
	operation := a.huma.OpenAPI().Paths[Prefix+below].Post
	files := &huma.Schema{Type: "array", Items: &huma.Schema{Type: "string", Format: "binary"}}
	operation.RequestBody = &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{
		"multipart/form-data": {Schema: &huma.Schema{Type: "object", Properties: map[string]*huma.Schema{"file": files}}},
	}}
}

func (u *Uploaded) files() iter.Seq2[clearing.Incoming, error] {
	return func(yield func(clearing.Incoming, error) bool) {
		kind, params, err := mime.ParseMediaType(u.contentType)
		if err != nil || kind != "multipart/form-data" {
			yield(clearing.Incoming{}, refusal.New(refusal.Invalid, "send the files as multipart/form-data"))
			return
		}
		for parts := multipart.NewReader(u.body, params["boundary"]); ; {
			part, err := parts.NextPart()
			// The reader wraps io.EOF where the body is cut short, and gives it bare at the true end.
			if err == io.EOF {
				return
			}
			if err != nil {
				yield(clearing.Incoming{}, brokenUpload(err))
				return
			}
			// Part.FileName drops the folders, which tell files of one name apart.
			_, disposition, _ := mime.ParseMediaType(part.Header.Get("Content-Disposition"))
			if !yield(clearing.Incoming{Name: disposition["filename"], Content: partReader{part}}, nil) {
				return
			}
		}
	}
}

// partReader marks a broken upload as the caller's fault.
type partReader struct{ io.Reader }

func (r partReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = brokenUpload(err)
	}
	return n, err
}

func brokenUpload(err error) error {
	return refusal.New(refusal.Invalid, "the upload broke off, and none of it counts: %v", err)
}
