// Package rational is exact arithmetic on numbers and monomials under a budget of work,
// with an exact test that a matrix is semidefinite.
//
// The certificate checker rests on this package, so it uses no floating point
// and nothing of the algebra that builds programs. Numbers are immutable once built.
//
// An operation that is undefined or too costly panics with an [Error], so that
// no partial result can pass for an answer. [Catch] turns that into an error.
package rational

import (
	"context"
	"errors"
	"fmt"
	"math/big"
)

var (
	// ErrLimit marks work that was refused for its size.
	ErrLimit = errors.New("over the limit")
)

// Error is the value of this package's panics.
type Error struct{ Err error }

// Fail panics with an Error whose text is formatted as by fmt.Errorf.
func Fail(format string, args ...any) { panic(Error{fmt.Errorf(format, args...)}) }

// Catch, when deferred, stores a panicking Error in *err.
func Catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case Error:
		*err = r.Err
	default:
		panic(r)
	}
}

// Within runs f, and puts place before the text of any Error that it raises.
func Within(place string, f func()) {
	var err error
	func() {
		defer Catch(&err)
		f()
	}()
	if err != nil {
		Fail("%s: %w", place, err)
	}
}

// Work is counted in steps of about a nanosecond. Storage is charged at about
// 15 steps a byte, so that the one limit bounds memory too.
const (
	// DefaultWork is the usual limit: under a minute and about a gigabyte.
	DefaultWork = 20_000_000_000

	// NumberCost is that of one operation on short numbers.
	NumberCost = 300

	// MaxBits and MaxDegree bound a number and an exponent, whatever the limit.
	MaxBits   = 1 << 22
	MaxDegree = 1 << 20
)

// Arith does arithmetic within a limit on work. It serves one goroutine.
type Arith struct {
	ctx                  context.Context
	limit, spent, polled int64
}

// NewArith returns an Arith that fails after limit steps, or when ctx ends.
func NewArith(ctx context.Context, limit int64) *Arith { return &Arith{ctx: ctx, limit: limit} }

// Spend records count operations of the given cost.
func (a *Arith) Spend(count int, cost int64) {
	a.Afford(count, cost)
	const pollEvery = 1 << 20
	if a.spent += int64(count) * cost; a.spent-a.polled > pollEvery {
		a.polled = a.spent
		if err := a.ctx.Err(); err != nil {
			panic(Error{err})
		}
	}
}

// Spent returns the steps taken so far.
func (a *Arith) Spent() int64 { return a.spent }

// Left returns the steps that may still be taken.
func (a *Arith) Left() int64 { return a.limit - a.spent }

// Allow sets the steps that may still be taken, whatever has been spent.
func (a *Arith) Allow(steps int64) { a.limit = a.spent + steps }

// Afford fails if Spend would, but records nothing.
func (a *Arith) Afford(count int, cost int64) {
	if count > 0 && cost > (a.limit-a.spent)/int64(count) {
		a.Refuse(new(big.Int).Mul(big.NewInt(int64(count)), big.NewInt(cost)))
	}
}

// Refuse fails, and says that the given steps are over the limit.
func (a *Arith) Refuse(steps *big.Int) {
	steps.Add(steps, big.NewInt(a.spent))
	Fail("the work, at least %s steps, is %w of %s", magnitude(steps), ErrLimit, magnitude(big.NewInt(a.limit)))
}

// magnitude formats a positive n to two digits, rounding down.
func magnitude(n *big.Int) string {
	s := n.String()
	if len(s) < 7 {
		return s
	}
	return fmt.Sprintf("%c.%ce%d", s[0], s[1], len(s)-1)
}

// Bits returns the length of x.
func Bits(x *big.Rat) int {
	if x.IsInt() {
		return x.Num().BitLen()
	}
	return x.Num().BitLen() + x.Denom().BitLen()
}

// BitCost is the cost of one operation on fractions of n bits in all, which the
// greatest common divisor makes quadratic.
func BitCost(n int) int64 {
	if n > MaxBits {
		Fail("a number of %d bits is %w of %d", n, ErrLimit, MaxBits)
	}
	words := int64(n / 64)
	return NumberCost + 150*words + 2*words*words
}

// Plus returns x + y.
func (a *Arith) Plus(x, y *big.Rat) *big.Rat {
	a.Spend(1, BitCost(Bits(x)+Bits(y)))
	return new(big.Rat).Add(x, y)
}

// Times returns x·y.
func (a *Arith) Times(x, y *big.Rat) *big.Rat {
	a.Spend(1, BitCost(Bits(x)+Bits(y)))
	return new(big.Rat).Mul(x, y)
}
