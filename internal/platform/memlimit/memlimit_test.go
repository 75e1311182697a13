package memlimit

import "testing"

func TestChoose(t *testing.T) {
	for _, c := range []struct{ resident, mappable, want int64 }{
		{unlimited, unlimited, 8 << 30},
		{64 << 30, unlimited, 8 << 30},
		{4<<30 + reserve, unlimited, 3 << 30},
		{4<<30 + reserve, 2<<30 + reserve, 1 << 30},
		{unlimited, -1 << 30, floor},
	} {
		if got := choose(c.resident, c.mappable); got != c.want {
			t.Errorf("choose(%d, %d) = %d, want %d", c.resident, c.mappable, got, c.want)
		}
	}
}

func TestDefault(t *testing.T) {
	if got := Default(); got <= floor || got > ceiling {
		t.Errorf("Default() = %d", got)
	}
	if n := testing.AllocsPerRun(10, func() { Default() }); n != 0 {
		t.Errorf("a later call allocates %v times", n)
	}
}
