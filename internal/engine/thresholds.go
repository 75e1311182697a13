package engine

// No threshold here bears on whether an answer is verified. They decide when to
// stop looking for a better one, and what to call an answer that is not verified.
// Sizes are those of the scaled SDP, whose data are about 1.

// The solver.
const (
	// tightTolerance is asked for when the solver's own will not do, and always when
	// there is no objective: a true statement's residual goes on falling, where that
	// of a nearly true one stalls.
	tightTolerance = 1e-11
	// A solver whose error is beliedBy times what it reports is asked nothing more.
	beliedBy = 100
	// runIterations is what solvers allow one run by default, at the least.
	runIterations = 200
)

// Points.
const (
	// A point that is not verified passes if it solves an SDP whose entries each differ
	// from the model's by the share backwardError, and if no identity's residual is above
	// the share knownShare of its known part, which is often a margin.
	backwardError = 1e-7
	knownShare    = 1e-3
	// Its decisions must then fail no constraint by pointError of the terms at any point.
	pointError = 1e-5
	// nearAnchor is the share of the objective that a central point near the optimum gives up.
	nearAnchor = 1e-3
	// mostFaces limits the times that one search for a central point restricts the face.
	mostFaces = 4
)

// vanishing holds the sizes below which a diagonal entry of a central point is taken
// for one that is zero in every solution. The first that finds any is used.
var vanishing = [...]float64{1e-9, 1e-6}

// The objective.
const (
	// An objective is optimal when its gap is within the share sharp of its size, or of
	// 1 if it is smaller and its scale is not. The loop aims for half of that.
	sharp = 1e-6
	// A dual point gives a bound if it leaves its cone by at most dualError.
	dualError = 1e-6
	// An objective is clearly not zero if its gap is below the share resolved of it.
	resolved = 0.1
	// A cost that is below the share faintCost of the largest needs tightTolerance to be seen.
	faintCost = 1e-5
	// A domain with equalities is so thin that a point just outside it can pass for one
	// inside. So an SDP of up to thinRows that has one is solved to tightTolerance at once.
	thinRows = 1000
	// growthAllowance is how many times the size of the solver's point an optimum may have.
	growthAllowance = 4
	// faceShare is how far a solver may overshoot the optimum of an SDP with no interior.
	faceShare = 1e-2
)

// The basis.
const (
	// From chebyshevDegree on, Chebyshev polynomials get a turn when monomials fail. Past
	// hopelessDegree they go first.
	chebyshevDegree, hopelessDegree = 12, 24
	// A point whose entries are cancelling times the data may owe its optimum to the basis.
	cancelling = 1e4
	// A step of a bisection may take likeFactor times the iterations of a verified one, or likeIterations.
	likeFactor, likeIterations = 3, 40
	// seriesWork is how many times the usual work an expansion in Chebyshev polynomials may take.
	seriesWork = 4
)

// Rays.
const (
	// A ray that is not proved counts if it is exact for data that each differ from the
	// model's by the share rayError.
	rayError = 1e-8
	// A solver knows its ray to rayNoise of the largest entry, so small entries have few digits.
	// Their share may be as large as smallRayError.
	rayNoise, smallRayError = 1e-11, 1e-4
	// conflictShare is the least multiplier, beside the largest, of a constraint that a ray names.
	conflictShare = 1e-6
	// A ray that gives each identity balancedShare is not doubted further.
	balancedShare = 1e-2
)

// specks holds the shares of a ray's largest entry below which the others are taken
// for zero, each in its turn.
var specks = [...]float64{0, 1e-12, 1e-9, 1e-6}

// Minimisers, in variables and polynomials of size 1.
const (
	// A local search may move an atom of the moments by atomReach, and two points within
	// sameAtom are one.
	atomReach, sameAtom = 0.1, 1e-4
	// slackFloor is a slack that counts as zero whatever the gap.
	slackFloor = 1e-9
)

// Exact arithmetic, in the steps of package rational, of about a nanosecond each.
const (
	// solveWork is what each exact remedy may take in Solve, beyond the expansion.
	solveWork = 1e9
	// verdictWork is what the last may take if there is no point at all.
	verdictWork = 3e9
	// grossWork is what it may take if the only proved point is nowhere near one that passes.
	grossWork = 2e10
	// confirmWork is what it may take to confirm a gap that is already estimated.
	confirmWork = 2e8
)
