package client

import (
	"context"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/textproto"

	"saldo/internal/intake"
)

// Upload streams files as one multipart request, and reads the JSON answer. sent is told of each piece that has gone out.
func Upload[Out any](ctx context.Context, c *Client, path string, files []intake.File, sent func(bytes int)) (Out, error) {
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
	buffer := make([]byte, 1<<20)
	for _, file := range files {
		part, err := parts.CreatePart(textproto.MIMEHeader{
			"Content-Disposition": {mime.FormatMediaType("form-data", map[string]string{"name": "file", "filename": file.Name})},
		})
		if err != nil {
			return err
		}
		if _, err := io.CopyBuffer(counting{part, sent}, io.NewSectionReader(file.Content, 0, file.Size), buffer); err != nil {
			return err
		}
	}
	return parts.Close()
}

type counting struct {
	io.Writer
	sent func(int)
}

func (c counting) Write(p []byte) (int, error) {
	n, err := c.Writer.Write(p)
	c.sent(n)
	return n, err
}
