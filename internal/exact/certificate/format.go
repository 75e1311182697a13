// Package certificate defines the file that holds an exact proof, and checks it.
//
// A file has two parts. The [Model] says what is claimed, and must be read by
// whoever relies on it. The [Proof] needs no trust: [Check] accepts it only if
// every identity holds and every Gram matrix is positive semidefinite, in
// rational arithmetic. The package imports nothing that builds or solves
// programs, and uses no floating point.
//
// A number is a string that holds a decimal or a fraction, read exactly.
package certificate

// The value of File.Format, and the latest File.Version. Version 2 adds angles, divisors that hold
// variables, irrational numbers, and the functions that came with those.
const (
	Format  = "sosgen certificate"
	Version = 2
)

// File is a model with the proof that it has a solution.
type File struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	Model   Model  `json:"model"`
	Proof   Proof  `json:"proof"`
}

// Model claims that its decisions have values at which every constraint holds
// and the objective is its bound, or from version 2 no worse. The names of ints, variables, parameters,
// decisions, lets and tables must all differ.
type Model struct {
	Name        string       `json:"name,omitempty"`
	Ints        []Int        `json:"ints,omitempty"`
	Variables   []Variable   `json:"variables,omitempty"`
	Parameters  []Definition `json:"parameters,omitempty"`
	Decisions   []Decision   `json:"decisions,omitempty"`
	Lets        []Definition `json:"lets,omitempty"`
	Tables      []Table      `json:"tables,omitempty"`
	Constraints []Constraint `json:"constraints,omitempty"`
	Objective   *Objective   `json:"objective,omitempty"`
}

// Int is a named whole number.
type Int struct {
	Name  string `json:"name"`
	Value int    `json:"value"`
}

// Variable is a matrix of distinct real variables.
type Variable struct {
	Name string `json:"name"`
	Rows int    `json:"rows"`
	Cols int    `json:"cols"`
	// Angle lets sin and cos take them.
	Angle bool `json:"angle,omitempty"`
}

// Definition names an expression.
type Definition struct {
	Name string `json:"name"`
	Is   string `json:"is"`
}

// The kinds of decision.
const (
	Free = "free"
	SOS  = "sos"
)

// Decision is an unknown matrix of polynomials.
//
// A Free one has a coefficient for each element and each monomial of Basis, the
// monomial varying fastest. The elements go row by row or, if Symmetric, through
// the lower triangle row by row.
//
// An SOS one that is square is (I⊗Basis)ᵀ Q (I⊗Basis) for a positive
// semidefinite Q. In a row or a column, each element has a Q of its own.
type Decision struct {
	Name      string   `json:"name"`
	Kind      string   `json:"kind"`
	Rows      int      `json:"rows"`
	Cols      int      `json:"cols"`
	Symmetric bool     `json:"symmetric,omitempty"`
	Basis     []string `json:"basis,omitempty"`
}

// Table is a matrix that Go code built: the sum of its terms.
type Table struct {
	Name  string `json:"name"`
	Rows  int    `json:"rows"`
	Cols  int    `json:"cols"`
	Terms []Term `json:"terms,omitempty"`
}

// Term adds Coefficient·Monomial to an element of a Table. If Decision is set,
// it is also multiplied by the number at place Unknown in that decision's Value.
type Term struct {
	Row         int    `json:"row,omitempty"`
	Col         int    `json:"col,omitempty"`
	Coefficient string `json:"coefficient"`
	// Monomial may hold parameters as well as variables.
	Monomial string `json:"monomial"`
	Decision string `json:"decision,omitempty"`
	Unknown  int    `json:"unknown,omitempty"`
}

// Constraint claims the relations of Require wherever those of On hold.
type Constraint struct {
	Name    string `json:"name"`
	Require string `json:"require"`
	On      string `json:"on,omitempty"`
}

// Objective claims that the expression Of reaches Bound.
type Objective struct {
	// Sense is "min" or "max".
	Sense string `json:"sense"`
	Of    string `json:"of"`
	Bound string `json:"bound"`
}

// Proof follows the model's decisions and constraints one for one, in order.
type Proof struct {
	Decisions   []Value    `json:"decisions,omitempty"`
	Constraints []Argument `json:"constraints,omitempty"`
}

// Value gives a Free decision its coefficients, or an SOS one its Gram matrices.
type Value struct {
	Name         string   `json:"name"`
	Coefficients []string `json:"coefficients,omitempty"`
	Grams        []Gram   `json:"grams,omitempty"`
}

// Gram is the lower triangle of a symmetric matrix: row i has i+1 numbers.
type Gram [][]string

// Argument proves a constraint with an identity for each of its [Claim]s.
type Argument struct {
	Name string `json:"name"`
	// Centre moves the origin: in the identities' monomials, a variable listed
	// here stands for its distance from At.
	Centre []Shift `json:"centre,omitempty"`
	// Divisors names constraints g >= ε, for a positive ε, on the same domain. Each claim is
	// multiplied by the least power of each g that cancels its divisions by g and by −g.
	Divisors   []string   `json:"divisors,omitempty"`
	Identities []Identity `json:"identities"`
}

// Shift is a coordinate of a centre.
type Shift struct {
	Variable string `json:"variable"`
	At       string `json:"at"`
}

// Identity says that a claim's matrix is the sum of these parts.
type Identity struct {
	Squares   []Squares  `json:"squares,omitempty"`
	Multiples []Multiple `json:"multiples,omitempty"`
}

// Squares is w·ZᵀQZ, which is semidefinite on the domain. Row k of Z holds the
// monomial Basis[k] in column Rows[k], and Q is Gram.
type Squares struct {
	// Weight lists the inequalities of the domain whose product is w.
	Weight []int    `json:"weight,omitempty"`
	Basis  []string `json:"basis"`
	// Rows is left out when the claim is a scalar.
	Rows []int `json:"rows,omitempty"`
	Gram Gram  `json:"gram"`
}

// Multiple is a polynomial times an equality of the domain, so it is zero there.
// It stands at (Row, Col) of the matrix, and at (Col, Row).
type Multiple struct {
	Equality     int      `json:"equality"`
	Row          int      `json:"row,omitempty"`
	Col          int      `json:"col,omitempty"`
	Basis        []string `json:"basis"`
	Coefficients []string `json:"coefficients"`
}
