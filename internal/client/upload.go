package client

import (
	"context"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/textproto"

	"saldo/internal/api"
	"saldo/internal/intake"
)

// LargeBytes is the size from which a file is best uploaded by itself.
const LargeBytes = 4 << 20

// Upload streams files as one request, and reads the JSON answer. sent is told of each piece that has gone out.
func Upload[Out any](ctx context.Context, c *Client, path string, files []intake.File, sent func(bytes int)) (Out, error) {
	if len(files) == 1 && files[0].Size >= LargeBytes {
		return decode[Out](c.do(ctx, http.MethodPost, path, func() (string, io.Reader) {
			return mime.FormatMediaType(api.SingleFile, map[string]string{"name": files[0].Name}), newBody(files[0], sent)
		}))
	}
	finish := func() error { return nil }
	out, err := decode[Out](c.do(ctx, http.MethodPost, path, func() (string, io.Reader) {
		_ = finish()
		reader, writer := io.Pipe()
		parts, written := multipart.NewWriter(writer), make(chan error, 1)
		go func() {
			err := writeParts(parts, files, sent)
			writer.CloseWithError(err)
			written <- err
		}()
		finish = func() error {
			_ = reader.Close()
			return <-written
		}
		return parts.FormDataContentType(), reader
	}))
	if local := finish(); local != nil && !errors.Is(local, io.ErrClosedPipe) {
		err = local
	}
	return out, err
}

func writeParts(parts *multipart.Writer, files []intake.File, sent func(int)) error {
	for _, file := range files {
		part, err := parts.CreatePart(textproto.MIMEHeader{
			"Content-Disposition": {mime.FormatMediaType("form-data", map[string]string{"name": "file", "filename": file.Name})},
		})
		if err != nil {
			return err
		}
		if _, err := io.Copy(part, newBody(file, sent)); err != nil {
			return err
		}
	}
	return parts.Close()
}

// body is a file's content. It fails where the file has become shorter, so that a part never passes for the whole.
type body struct {
	file intake.File
	at   int64
	sent func(int)
}

func newBody(file intake.File, sent func(int)) *body { return &body{file: file, sent: sent} }

func (b *body) Read(p []byte) (int, error) {
	if b.at == b.file.Size {
		return 0, io.EOF
	}
	p = p[:min(int64(len(p)), b.file.Size-b.at)]
	n, err := b.file.Content.ReadAt(p, b.at)
	b.at += int64(n)
	b.sent(n)
	switch {
	case n == len(p):
		return n, nil
	case errors.Is(err, io.EOF):
		return n, fmt.Errorf("%s changed while it was sent", b.file.Name)
	}
	return n, err
}

// WriteTo sends in pieces far larger than the 32 KiB of io.Copy.
func (b *body) WriteTo(w io.Writer) (int64, error) {
	return io.CopyBuffer(struct{ io.Writer }{w}, struct{ io.Reader }{b}, make([]byte, min(b.file.Size+1, 512<<10)))
}
