package cli

import (
	"bytes"
	"encoding/json"
	"math"

	"github.com/sosgen/sosgen/model"
	"github.com/sosgen/sosgen/solverio"
)

// A format turns answers into text. Its render may be called from several goroutines.
type format struct {
	header string
	render func(*answer) string
}

// format returns the format that the flags ask for, or else plain text. CSV
// repeats the given parameters.
func (c *command) format(given []string, plain func(*answer) string) format {
	switch {
	case c.json:
		return format{render: c.jsonRecord}
	case c.csv:
		return c.csvFormat(given)
	}
	return format{render: plain}
}

// jsonRecord leaves out the objective and the values unless they are an answer,
// and holds nothing that differs from run to run.
func (c *command) jsonRecord(a *answer) string {
	o := object{{"status", a.result.Status}}
	if a.solved() {
		values := object{}
		for _, f := range c.info.Decisions {
			values = append(values, member{f.Name, jsonValue(f, a.cells(f))})
		}
		o = append(o, member{"objective", a.result.Objective}, member{"values", values})
	}
	if a.invalid != nil {
		o = append(o, member{"error", a.invalid.Error()})
	} else {
		o = o.with("reason", a.result.Reason, a.result.Reason != "").
			with("iterations", a.result.Iterations, true).
			with("residual", a.result.Residual, a.measured(a.result.Residual)).
			with("gap", a.result.Gap, a.measured(a.result.Gap)).
			with("counterexample", a.result.Counterexample(), a.result.Counterexample() != nil)
	}
	o = append(o, member{"verified", a.result.Verified})
	var id any = a.from.ID
	if a.from.NumericID {
		id = json.Number(a.from.ID)
	}
	return jsonLine(o.with("id", id, a.from.ID != "").
		with("row", a.row, a.row > 0).
		with("line", a.from.Line, a.row > 0).
		with("params", a.values, len(a.values) > 0 && a.invalid == nil))
}

// measured reports whether an error of the answer's point has a value.
func (a *answer) measured(v float64) bool {
	return (a.solved() || a.result.Status == solverio.Inaccurate) && !math.IsNaN(v) && !math.IsInf(v, 0)
}

// jsonValue nests a decision's cells as a parameter file would.
func jsonValue(f model.FieldInfo, rows [][]any) any {
	if f.Cols != 1 {
		return rows
	}
	if f.Rows == 1 {
		return rows[0][0]
	}
	column := make([]any, len(rows))
	for i, row := range rows {
		column[i] = row[0]
	}
	return column
}

// An object is a JSON object that keeps the order of its members.
type object []member

type member struct {
	key   string
	value any
}

func (o object) with(key string, value any, present bool) object {
	if present {
		return append(o, member{key, value})
	}
	return o
}

func (o object) MarshalJSON() ([]byte, error) {
	b := bytes.NewBufferString("{")
	for i, m := range o {
		if i > 0 {
			b.WriteByte(',')
		}
		b.WriteString(jsonLine(m.key) + ":" + jsonLine(m.value))
	}
	b.WriteByte('}')
	return b.Bytes(), nil
}

// jsonLine returns v as a line of JSON, which is null if v holds a NaN or an infinity.
func jsonLine(v any) string {
	var b bytes.Buffer
	enc := json.NewEncoder(&b)
	enc.SetEscapeHTML(false)
	if enc.Encode(v) != nil {
		return "null\n"
	}
	return b.String()
}
