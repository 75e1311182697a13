package plan

// Enclosure bounds how far the SDP's values lie from those of the model as
// written, for any parameters. Package expand makes it.
//
// It holds the exact coefficients as forms of its own, to be evaluated in ball
// arithmetic at each solve. Their distance from the plan's values then covers every
// rounding on the way to those, in the compiler and in assembly alike.
type Enclosure struct {
	// Missing is empty, or says why the model could not be expanded exactly.
	Missing string

	// An Input term is the plan's term A. Constants is not used.
	Coefficients
	// CoefRadius is parallel to FormCoef.
	CoefRadius []float64

	// ConstantRadius bounds the error of each of the plan's Constants, wherever it
	// stands for a number. It is empty if they are all exact.
	ConstantRadius []float64
	// Somewhere in the SDP, the slot Slots[k] stands for the form Exact[k].
	Slots, Exact []int32
	Strays       []Stray
}

// Stray is an exact coefficient that has no place in the SDP's pattern, because
// rounding cancelled it or reduction removed its row.
type Stray struct {
	// Row is a row of the SDP, InObjective or InNoRow.
	Row int32
	// Column is Constant for the right-hand side or the objective's offset.
	Column int32
	Form   int32
}

// The places of a Stray that the SDP does not number.
const (
	InObjective = -1
	InNoRow     = -2
	Constant    = -1
)
