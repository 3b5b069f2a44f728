package npz

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"slices"
	"testing"

	tu "github.com/graphrf/qgrf/internal/testutil"
)

func archive(descr, shape, data string) *Archive {
	var file bytes.Buffer
	z := zip.NewWriter(&file)
	tu.Must(tu.Must(Begin(z, "a", descr, shape)).Write([]byte(data)))
	tu.Must(0, z.Close())
	return tu.Must(Open(file.Bytes()))
}

func elements(a Array) (all []float64) {
	for k := range a.Len() {
		all = append(all, a.At(k))
	}
	return all
}

func TestTypes(t *testing.T) {
	for descr, c := range map[string]struct {
		data string
		want []float64
	}{
		"|b1": {"\x00\x01", []float64{0, 1}},
		"|i1": {"\xff\x7f", []float64{-1, 127}},
		"|u1": {"\xff\x7f", []float64{255, 127}},
		">i2": {"\xff\xfe\x01\x00", []float64{-2, 256}},
		"<u4": {"\x00\x00\x00\x80\x01\x00\x00\x00", []float64{1 << 31, 1}},
		"<f4": {"\x00\x00\xc0\x3f\x00\x00\x00\xc0", []float64{1.5, -2}},
		">f8": {"\x3f\xf8\x00\x00\x00\x00\x00\x00\xc0\x00\x00\x00\x00\x00\x00\x00", []float64{1.5, -2}},
	} {
		a := archive(descr, "(2,)", c.data)
		if got := elements(a.Array("a")); a.Err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s gives %v and %v, want %v", descr, got, a.Err, c.want)
		}
	}
	if got := archive("<U2", "()", "o\x00\x00\x00k\x00\x00\x00").Text("a"); got != "ok" {
		t.Errorf("the text is %q", got)
	}
}

func TestFortranOrderInVersion2(t *testing.T) {
	const header = "{'descr': '|u1', 'fortran_order': True, 'shape': (2, 3), }\n"
	file := append(binary.LittleEndian.AppendUint32([]byte(magic+"\x02\x00"), uint32(len(header))), header+"\x01\x04\x02\x05\x03\x06"...)
	if got := elements(tu.Must(Parse(file))); !slices.Equal(got, []float64{1, 2, 3, 4, 5, 6}) {
		t.Errorf("the rows are %v", got)
	}
}

func TestFirstFailureSticks(t *testing.T) {
	for want, a := range map[string]*Archive{
		"declares 8000000000 bytes and has 1": archive("<f8", "(1000000000,)", "x"),
		"only real numbers":                   archive("<c8", "(1,)", "x"),
		"a pickle of Python objects":          archive("|O", "(1,)", "x"),
		"f2 cannot be read":                   archive("<f2", "(1,)", "xx"),
		"1.5 is not an index":                 archive("<f4", "(1,)", "\x00\x00\xc0\x3f"),
	} {
		if len(a.Ints("a"))+a.Array("b").Len() > 0 || !a.Has("a") || a.Has("b") {
			t.Error("a failed archive gives elements, or lists the wrong arrays")
		}
		tu.WantError(t, a.Err, `array "a"`, want)
	}
}
