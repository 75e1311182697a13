// Package sparse factors symmetric quasi-definite matrices
//
//	K = [ M   F ]
//	    [ Fᵀ −D ]
//
// in which M is a sum of dense cliques, as the Schur complement of a
// semidefinite program is. It computes P·K·Pᵀ = L·S·Lᵀ by a left-looking
// supernodal method (Ng and Peyton, 1993), where P reduces fill and S holds
// the pivots' signs, which are known beforehand.
//
// A negative row is eliminated only after every positive row that it touches.
// D may therefore be zero when M is positive definite and F has full column
// rank. M itself must be positive definite: a pivot that is not is replaced,
// never exchanged for another.
//
// [Analyze] takes memory in proportion to the length of the pattern and tells
// what the factor will cost. [NewFactor] allocates it. Each matrix of that
// pattern then goes through [Factor.Zero] or [Factor.SetCliques], the Add methods,
// [Factor.Factorize] and [Factor.Solve], none of which allocates once the dense
// context has grown its workspace. Rows are always numbered as in the pattern. On
// one machine, results are bit-identical for any number of threads.
package sparse
