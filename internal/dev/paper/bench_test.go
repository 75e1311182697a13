package paper_test

import (
	"testing"

	"github.com/sosgen/sosgen/internal/dev/paper"
	"github.com/sosgen/sosgen/model"
)

// The benchmark command has the figures with their baselines; these serve for
// profiles.

type large struct {
	name, param string
	compile     func(b *testing.B, opts ...model.Option) *program
}

func largeOf[T any](name, param string, m *T) large {
	return large{name, param, func(b *testing.B, opts ...model.Option) *program { return compile(b, m, opts...) }}
}

var largest = []large{
	largeOf("LowerBound", "R", &paper.LowerBound{D: 30}),
	largeOf("Robust", "Scale", &paper.Robust{N: 50}),
	largeOf("Local", "R", &paper.Local{N: 7}),
}

func benchmarkCompile(b *testing.B, models []large, opts ...model.Option) {
	for _, m := range models {
		b.Run(m.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := m.compile(b, opts...).Assemble(nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkCompile(b *testing.B) {
	fixed, entries := largeOf("Fixed", "", &paper.RobustFixed{N: 50}), largeOf("Entries", "", &paper.RobustEntries{N: 50})
	benchmarkCompile(b, append([]large{fixed, entries}, largest...), model.NoReduce())
}

func BenchmarkCompileAndReduce(b *testing.B) { benchmarkCompile(b, largest) }

// BenchmarkAssemble alternates between values far enough apart to change the scale.
func BenchmarkAssemble(b *testing.B) {
	for _, m := range largest {
		b.Run(m.name, func(b *testing.B) {
			p, values := m.compile(b, model.NoReduce()), []model.Values{{m.param: 0.5}, {m.param: 12.0}}
			b.ReportAllocs()
			for k := 0; b.Loop(); k++ {
				if _, err := p.Assemble(values[k%2]); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkSolveSmall(b *testing.B) {
	p := compile(b, &paper.VanDerPol{})
	b.ReportAllocs()
	for b.Loop() {
		if _, err := p.Solve(b.Context(), nil); err != nil {
			b.Fatal(err)
		}
	}
}
