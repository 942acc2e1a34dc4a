package series

import (
	"encoding/binary"
	"math"
	"slices"
)

// Packed volumes are signed big-endian integers of one width, whose lowest value stands for Missing.
const (
	Narrow = 4 // bytes, enough for 2.1 GWh
	Wide   = 8
)

// Width is the least at which the volumes can be packed.
func (v Volumes) Width() int {
	for _, wh := range v {
		if uint64(wh+math.MaxInt32) > 2*math.MaxInt32 && wh != Missing {
			return Wide
		}
	}
	return Narrow
}

// Pack appends the volumes at a width that is not below their own.
func (v Volumes) Pack(out []byte, width int) []byte {
	end := len(out) + len(v)*width
	room := slices.Grow(out, len(v)*width)[:end]
	packed := room[len(out):]
	if width == Wide {
		for i, wh := range v {
			binary.BigEndian.PutUint64(packed[Wide*i:], uint64(wh))
		}
		return room
	}
	for i, wh := range v {
		binary.BigEndian.PutUint32(packed[Narrow*i:], uint32(max(wh, math.MinInt32)))
	}
	return room
}

// Unpack fills the volumes from as many packed ones.
func (v Volumes) Unpack(packed []byte, width int) {
	if width == Wide {
		for i := range v {
			v[i] = Wh(binary.BigEndian.Uint64(packed[Wide*i:]))
		}
		return
	}
	for i := range v {
		wh := Wh(int32(binary.BigEndian.Uint32(packed[Narrow*i:])))
		if wh == math.MinInt32 {
			wh = Missing
		}
		v[i] = wh
	}
}
