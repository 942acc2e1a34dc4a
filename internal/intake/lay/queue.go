package lay

import (
	"encoding/binary"
	"fmt"

	"saldo/internal/format"
)

const (
	// pointBytes is what a point takes in memory, with the spare room of its slice.
	pointBytes = 64
	// storedPointBytes is its start, digits, line, scale and flags in the shelf's file.
	storedPointBytes = 8 + 8 + 4 + 1 + 1
)

// queue holds a channel's points until their length is known. For hourly values that is at the file's end.
type queue struct {
	channel *format.Channel
	count   int
	stored  []extent       // the earlier ones, in the shelf's file
	held    []format.Point // the later ones
}

type extent struct {
	offset int64
	points int
}

func (f *File) enqueue(q *queue, p *format.Point) {
	q.channel, q.held = p.Channel, append(q.held, *p)
	q.count++
	f.queued++
}

// drain empties a queue, and gives its points in order.
func (f *File) drain(q *queue) ([]format.Point, error) {
	taken := *q
	*q, f.queued = queue{}, f.queued-len(q.held)
	if taken.stored == nil {
		return taken.held, nil
	}
	points, room := make([]format.Point, 0, taken.count), make([]byte, taken.count*storedPointBytes)
	for _, e := range taken.stored {
		bytes := room[:e.points*storedPointBytes]
		if _, err := f.month.shelf.file.ReadAt(bytes, e.offset); err != nil {
			return nil, fmt.Errorf("read spooled volumes: %w", err)
		}
		for ; len(bytes) > 0; bytes = bytes[storedPointBytes:] {
			points = append(points, format.Point{
				Channel: taken.channel, Start: int64(binary.BigEndian.Uint64(bytes)), Digits: int64(binary.BigEndian.Uint64(bytes[8:])),
				Line: int32(binary.BigEndian.Uint32(bytes[16:])), Scale: int8(bytes[20]), Flags: format.Flags(bytes[21]),
			})
		}
	}
	return append(points, taken.held...), nil
}

// shelveQueues moves all waiting points to the shelf's file, once they take half of its budget.
func (f *File) shelveQueues() error {
	s := &f.month.shelf
	if s.pageSlots == 0 || f.queued*pointBytes <= s.budget*pageBytes/2 {
		return nil
	}
	if err := s.open(); err != nil {
		return err
	}
	at := s.size
	for _, i := range f.met {
		q := &f.tracks[i].waiting
		if len(q.held) == 0 {
			continue
		}
		for _, p := range q.held {
			s.buffer = binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(s.buffer, uint64(p.Start)), uint64(p.Digits))
			s.buffer = append(binary.BigEndian.AppendUint32(s.buffer, uint32(p.Line)), byte(p.Scale), byte(p.Flags))
		}
		q.stored, q.held = append(q.stored, extent{s.size, len(q.held)}), nil
		if s.size = at + int64(len(s.buffer)); len(s.buffer) >= flushBytes {
			if err := s.flush(at); err != nil {
				return err
			}
			at = s.size
		}
	}
	f.queued = 0
	return s.flush(at)
}
