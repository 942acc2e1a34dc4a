package store

import (
	"encoding/binary"
	"errors"
	"math"

	"saldo/internal/series"
)

// pack appends a series as the table volumes holds it: in 4 bytes a value where all are below 2.1 GWh, else in 8.
func pack(out []byte, volumes series.Volumes) (_ []byte, width int16, complete bool) {
	width, complete = 4, true
	for _, wh := range volumes {
		if wh == series.Missing {
			complete = false
		} else if wh < -math.MaxInt32 || wh > math.MaxInt32 {
			width = 8
		}
	}
	for _, wh := range volumes {
		if width == 8 {
			out = binary.BigEndian.AppendUint64(out, uint64(wh))
		} else {
			out = binary.BigEndian.AppendUint32(out, uint32(max(wh, math.MinInt32)))
		}
	}
	return out, width, complete
}

// unpack gives nil for NULL.
func unpack(packed []byte, width int) (series.Volumes, error) {
	if packed == nil {
		return nil, nil
	}
	if width != 4 && width != 8 || len(packed)%width != 0 {
		return nil, errors.New("a stored series is not whole values of its width")
	}
	volumes := make(series.Volumes, len(packed)/width)
	for i := range volumes {
		if width == 8 {
			volumes[i] = series.Wh(binary.BigEndian.Uint64(packed[8*i:]))
		} else if volumes[i] = series.Wh(int32(binary.BigEndian.Uint32(packed[4*i:]))); volumes[i] == math.MinInt32 {
			volumes[i] = series.Missing
		}
	}
	return volumes, nil
}
