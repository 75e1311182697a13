package plan

// Product is a part of a constraint's rows: a sum of squares times its weight, a multiplier times its
// equality, or, with neither set, the constraint's own expression.
type Product struct {
	Identity   int
	Square     *Square
	Multiplier *Multiplier
}

// Products lists those of each constraint, with its own expression first. It also returns, for
// each column of the SDP, its place in the list of any constraint that uses it.
func (p *Plan) Products() (products [][]Product, place []int32) {
	products, place = make([][]Product, len(p.Constraints)), make([]int32, p.Columns())
	freeColumn := make(map[int]int, len(p.Free))
	for column, d := range p.Free {
		if int(d) > p.UserDecisions {
			freeColumn[int(d)] = column
		}
	}
	for k, con := range p.Constraints {
		list := []Product{{}}
		for i := con.First; i < con.End; i++ {
			id := &p.Identities[i]
			for s := range id.Squares {
				block := &p.Blocks[id.Squares[s].Block]
				for _, part := range block.Parts {
					for column := range block.Cone.Width(len(part.Elements)) {
						place[part.Column+column] = int32(len(list))
					}
				}
				if len(block.Parts) > 0 {
					list = append(list, Product{Identity: i, Square: &id.Squares[s]})
				}
			}
			for m, multiplier := range id.Multipliers {
				for d := range multiplier.Basis.Len() {
					if column, kept := freeColumn[multiplier.First+d]; kept {
						place[column] = int32(len(list))
					}
				}
				list = append(list, Product{Identity: i, Multiplier: &id.Multipliers[m]})
			}
		}
		products[k] = list
	}
	return products, place
}
