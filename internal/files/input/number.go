package input

import (
	"encoding/binary"
	"math"
)

// Number decodes a binary number of 1, 2, 4 or 8 bytes. Its kind is f, i, u or b, as NumPy
// has them. Any other gives NaN.
func Number(b []byte, kind byte, size int, order binary.ByteOrder) float64 {
	bits := uint64(b[0])
	switch size {
	case 2:
		bits = uint64(order.Uint16(b))
	case 4:
		bits = uint64(order.Uint32(b))
	case 8:
		bits = order.Uint64(b)
	}
	switch spare := 64 - 8*min(size, 8); {
	case kind == 'f' && size == 8:
		return math.Float64frombits(bits)
	case kind == 'f':
		return float64(math.Float32frombits(uint32(bits)))
	case kind == 'i':
		return float64(int64(bits<<spare) >> spare)
	case kind == 'u' || kind == 'b':
		return float64(bits)
	}
	return math.NaN()
}
