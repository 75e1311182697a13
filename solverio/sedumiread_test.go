package solverio

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/platform/matfile"
)

func matSample(t testing.TB, name string) string {
	b, err := os.ReadFile("testdata/sedumi/" + name + ".mat")
	if err != nil {
		t.Fatal(err)
	}
	return string(b)
}

func oneField(name string, sizes ...float64) []byte {
	return matfile.Structure("K", []string{name}, [][]byte{matfile.Dense("", 1, len(sizes), sizes...)})
}

// matFile holds min x₁ + 2x₂ subject to x₁ + 3x₂ = 5 and x₂ = 1 with x ≥ 0, but for the given variables.
func matFile(changes map[string][]byte) string {
	variables := map[string][]byte{
		"A": matfile.Dense("A", 2, 2, 1, 0, 3, 1), "b": matfile.Dense("b", 2, 1, 5, 1), "c": matfile.Dense("c", 2, 1, 1, 2), "K": oneField("l", 2),
	}
	maps.Copy(variables, changes)
	file := matfile.Header("a test")
	for _, name := range slices.Sorted(maps.Keys(variables)) {
		file = append(file, variables[name]...)
	}
	return string(file)
}

func deflated(variable []byte) []byte {
	var b bytes.Buffer
	z := zlib.NewWriter(&b)
	_, _ = z.Write(variable)
	_ = z.Close()
	return append(binary.LittleEndian.AppendUint32([]byte{15, 0, 0, 0}, uint32(b.Len())), b.Bytes()...)
}

func TestSquareMatrixGoesByItsName(t *testing.T) {
	for _, changes := range []map[string][]byte{nil, {"A": matfile.Dense("At", 2, 2, 1, 3, 0, 1)}} {
		if f, err := read("mat", matFile(changes), Limits{}); err != nil || !slices.Equal(f.Problem.At.Values, []float64{1, 3, 1}) || !slices.Equal(f.Problem.At.RowIdx, []int32{0, 1, 1}) {
			t.Errorf("got %+v, %v", f, err)
		}
	}
}

func TestBigEndianMAT(t *testing.T) {
	// Each variable is a scalar: a tag, flags, sizes, a short name, and its content.
	array := func(class, name uint32, content ...uint32) []uint32 {
		return append([]uint32{14, uint32(40 + 4*len(content)), 6, 8, class, 0, 5, 8, 1, 1, 1<<16 | 1, name << 24}, content...)
	}
	const asInt16 = 2<<16 | 3
	k := array(2, 'K', append([]uint32{4<<16 | 5, 2, 2<<16 | 1, 'l' << 24}, array(6, 'l', asInt16, 1<<16)...)...)
	file := fmt.Appendf(nil, "%-124s\x01\x00MI", "MATLAB 5.0 MAT-file")
	file, _ = binary.Append(file, binary.BigEndian, slices.Concat(array(6, 'A', asInt16, 2<<16), array(6, 'b', asInt16, 300<<16), array(6, 'c', asInt16, 0xffff<<16), k))
	f, err := read("mat", string(file), Limits{})
	if err != nil || !reflect.DeepEqual([][]float64{f.Problem.At.Values, f.Problem.B, f.Problem.C}, [][]float64{{2}, {300}, {-1}}) {
		t.Errorf("got %+v, %v", f, err)
	}
}

func TestBadMATFiles(t *testing.T) {
	with := func(name string, variable []byte) string { return matFile(map[string][]byte{name: variable}) }
	bomb := matfile.Dense("A", 1, 1, 1)
	binary.LittleEndian.PutUint32(bomb[4:], 1<<31)
	flipped := deflated(matfile.Dense("b", 2, 1, 5, 1))
	flipped[len(flipped)-1]++
	for text, want := range map[string]string{
		"MATLAB 7.3 MAT-file":                              "version 7.3",
		"# Created by Octave":                              "Octave's own formats",
		"1\n1\n1\n":                                        "not a MAT-file",
		matSample(t, "complex"):                            "c is complex",
		with("K", oneField("scomplex", 1)):                 "K.scomplex makes the problem complex",
		with("K", oneField("ep", 1)):                       "K.ep is not supported",
		with("K", oneField("l", 3)):                        "A is 2×2, but K describes 3",
		with("K", oneField("q", 1.5)):                      "K.q holds 1.5",
		with("K", oneField("r", 1, 1)):                     "K.r holds 1",
		with("K", oneField("s", 1e9)):                      "K.s is too large",
		with("K", matfile.Dense("K", 1, 1, 2)):             "K is not one structure",
		with("c", nil):                                     `no variable c, only "A K b"`,
		with("c", matfile.Dense("c", 3, 1, 1, 2, 3)):       "c has 3 elements",
		with("b", matfile.Dense("b", 1, 1, 1)):             "b has 1 elements",
		with("b", matfile.Dense("b", 2, 1, 1, math.NaN())): "b(2,1) is NaN",
		with("b", matfile.Dense("b", 2, 1, 1)):             "holds 1 numbers",
		with("b", flipped):                                 "damaged",
		with("At", matfile.Dense("At", 2, 2, 1, 0, 3, 1)):  "both A and At",
		with("A", deflated(bomb)):                          "expand to 2 GiB",
		with("A", deflated(append(matfile.Dense("A", 1, 1, 1), make([]byte, 1<<20)...))): "go on past their array",
	} {
		if _, err := read("mat", text, Limits{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// A cut may fall between variables, where it loses one that is needed.
func TestTruncatedMAT(t *testing.T) {
	for _, text := range []string{matSample(t, "scipy-dense"), matSample(t, "octave-v7")} {
		want, _ := read("mat", text, Limits{})
		for n := len("MATLAB"); n < len(text); n++ {
			if got, err := read("mat", text[:n], Limits{}); !strings.Contains(fmt.Sprint(err), "truncated") && !reflect.DeepEqual(got, want) {
				t.Errorf("cut at %d of %d: got %v", n, len(text), err)
			}
		}
	}
}

func FuzzSeDuMi(f *testing.F) {
	fuzzReader(f, "mat", matFile(nil), sample(f, "mat"), matSample(f, "scipy-dense"), matSample(f, "scipy-sparse"), matSample(f, "octave-v6"), matSample(f, "octave-v7"))
}
