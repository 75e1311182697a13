// Package dense is the dense linear algebra of the solvers.
//
// Matrices are row-major views. Symmetric and triangular operands are read
// from their lower triangle alone, and a routine whose result is "lower"
// leaves the strict upper triangle untouched. An output must not overlap an
// input unless the routine says so. Mismatched shapes panic.
//
// A [Context] holds the workspace and the threads. Once it has seen a size, no
// call allocates, and on one machine results are bit-identical for any number
// of threads: work is shared out by elements of the result, and the order of
// each element's sum depends on the shapes alone.
//
// Every routine rests on the kernels of portable.go. On amd64 each has a twin in
// assembly, chosen at run time: AVX2 for all, and AVX-512 for the two that do the
// work of large matrices. The module in the asm folder writes those. On arm64 the
// matrix product has a NEON twin. The noasm build tag leaves the assembly out.
package dense
