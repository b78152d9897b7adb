package tape

// Square returns room for a square matrix.
func Square(size int) [][]Var {
	rows := make([][]Var, size)
	for j := range rows {
		rows[j] = make([]Var, size)
	}
	return rows
}

// Cholesky overwrites the lower triangle of a symmetric matrix with its factor L.
// One that is not positive definite gives NaN.
func Cholesky(matrix [][]Var) {
	for j, row := range matrix {
		Solve(matrix[:j], row)
		for _, element := range row[:j] {
			row[j] = row[j].Sub(element.Square())
		}
		row[j] = row[j].Sqrt()
	}
}

// Solve overwrites the start of x with L^-1 x.
func Solve(lower [][]Var, x []Var) {
	for j, row := range lower {
		for k, element := range row[:j] {
			x[j] = x[j].Sub(element.Mul(x[k]))
		}
		x[j] = x[j].Div(row[j])
	}
}

// SolveTransposed overwrites the start of x with L^-T x.
func SolveTransposed(lower [][]Var, x []Var) {
	for j := len(lower) - 1; j >= 0; j-- {
		x[j] = x[j].Div(lower[j][j])
		for k, element := range lower[j][:j] {
			x[k] = x[k].Sub(element.Mul(x[j]))
		}
	}
}
