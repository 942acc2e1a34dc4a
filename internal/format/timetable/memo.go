package timetable

import (
	"bytes"

	"saldo/internal/format/sheet"
)

// maxRemembered bounds a memo's entries, and maxKeyBytes each of them.
const (
	maxRemembered = 100_000
	maxKeyBytes   = 200
)

// memo remembers what runs of cells meant, and which run followed which. Rows ordered by
// series or by time repeat one cycle, so a comparison or two replaces parsing and look-up.
type memo[T any] struct {
	entries map[string]*entry[T]
	last    *entry[T]
	key     []byte
}

type entry[T any] struct {
	text  string // the cells as they stand in the file, each followed by the delimiter
	next  *entry[T]
	value T
}

func newMemo[T any]() memo[T] { return memo[T]{entries: map[string]*entry[T]{}} }

// guess is the entry that text begins with, if that is the last one or the one that followed it before.
func (m *memo[T]) guess(text []byte) *entry[T] {
	last := m.last
	if last == nil {
		return nil
	}
	if next := last.next; next != nil && len(text) > len(next.text) && string(text[:len(next.text)]) == next.text {
		return next
	}
	if len(text) > len(last.text) && string(text[:len(last.text)]) == last.text {
		return last
	}
	return nil
}

// get is the meaning of the row's cells in the given columns. Only a success is remembered.
func (m *memo[T]) get(row *sheet.Row, columns []int, delimiter byte, work func() (T, bool)) (T, bool) {
	m.key = m.key[:0]
	for _, column := range columns {
		m.key = append(append(m.key, row.Cell(column)...), delimiter)
	}
	found, ok := m.entries[string(m.key)]
	if !ok {
		value, ok := work()
		if !ok || len(m.key) > maxKeyBytes || bytes.IndexByte(m.key, '\n') >= 0 {
			return value, ok
		}
		if len(m.entries) >= maxRemembered {
			clear(m.entries)
			m.last = nil
		}
		found = &entry[T]{text: string(m.key), value: value}
		m.entries[found.text] = found
	}
	if m.last != nil && m.last != found {
		m.last.next = found
	}
	m.last = found
	return found.value, true
}
