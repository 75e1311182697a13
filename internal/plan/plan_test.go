package plan_test

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sosgen/sosgen/internal/conic/layout"
	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/internal/plan"
	"github.com/sosgen/sosgen/model"
)

func tablesOf[T any](t testing.TB, m *T) []byte {
	t.Helper()
	p, err := model.Compile(m)
	if err != nil {
		t.Fatal(err)
	}
	data, err := p.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func samples(t testing.TB) [][]byte {
	return [][]byte{tablesOf(t, &paper.VanDerPol{}), tablesOf(t, &paper.Robust{}), tablesOf(t, &paper.Rosenbrock{N: 3})}
}

func TestTablesSurviveTheRoundTrip(t *testing.T) {
	for _, data := range samples(t) {
		if p, err := plan.Decode(data); err != nil || !bytes.Equal(p.Encode(), data) {
			t.Errorf("the tables changed: %v", err)
		}
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for bits := range 33 {
		var p plan.Plan
		for range rng.IntN(300) {
			p.Index = append(p.Index, int32(uint64(rng.Uint32())>>(32-bits)))
		}
		if q, err := plan.Decode(p.Encode()); err != nil || !slices.Equal(q.Index, p.Index) {
			t.Errorf("integers of %d bits changed: %v", bits, err)
		}
	}
}

func TestDamageIsFound(t *testing.T) {
	data := samples(t)[0]
	for k := range data {
		changed := slices.Clone(data)
		changed[k] ^= 0x10
		for _, bad := range [][]byte{changed, data[:k]} {
			if _, err := plan.Decode(bad); err == nil {
				t.Fatalf("damage at byte %d passed", k)
			}
		}
	}
	data[len("sosgen\x00")]++
	if _, err := plan.Decode(data); err == nil || !strings.Contains(err.Error(), "format") {
		t.Errorf("got %v", err)
	}
}

// FuzzDecode mends the checksum, so that the fuzzer gets past it.
func FuzzDecode(f *testing.F) {
	for _, data := range samples(f) {
		f.Add(data[:len(data)-crc32.Size])
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := plan.Decode(binary.LittleEndian.AppendUint32(slices.Clip(data), crc32.ChecksumIEEE(data)))
		if err != nil {
			return
		}
		once := p.Encode()
		if q, err := plan.Decode(once); err != nil || !bytes.Equal(q.Encode(), once) {
			t.Errorf("what was read does not survive the round trip: %v", err)
		}
	})
}

func TestUnpack(t *testing.T) {
	for _, j := range []int{0, 1, 2, 3, 7, 1000, 46340} {
		for _, i := range []int{0, j / 2, j} {
			if a, b := layout.Unpack(layout.Packed(j, i)); a != i || b != j {
				t.Errorf("got (%d, %d), want (%d, %d)", a, b, i, j)
			}
		}
	}
}
