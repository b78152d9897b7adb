package vec

// These take four columns at a time, so that the other vector is read a quarter as often.

// Combine sets dst to the sum of the columns times their weights. There must be a column.
func Combine(dst []float64, columns [][]float64, weights []float64) {
	Affine(dst, weights[0], columns[0], 0)
	AddColumns(dst, 1, weights[1:], columns[1:], 0)
}

// AddColumns adds sign times each weight times its column to dst. The columns are read from the given row.
func AddColumns(dst []float64, sign float64, weights []float64, columns [][]float64, from int) {
	for ; len(columns) >= 4; columns, weights = columns[4:], weights[4:] {
		addFour(dst, columns[0][from:], columns[1][from:], columns[2][from:], columns[3][from:], sign, weights)
	}
	for j, column := range columns {
		AddScaled(dst, sign*weights[j], column[from:])
	}
}

// AddDots adds each column's product with x to its element of dst. The columns are read from the given row.
func AddDots(dst, x []float64, columns [][]float64, from int) {
	for ; len(columns) >= 4; columns, dst = columns[4:], dst[4:] {
		withA, withB, withC, withD := dotFour(x, columns[0][from:], columns[1][from:], columns[2][from:], columns[3][from:])
		dst[0], dst[1], dst[2], dst[3] = dst[0]+withA, dst[1]+withB, dst[2]+withC, dst[3]+withD
	}
	for j, column := range columns {
		dst[j] += Dot(x, column[from:])
	}
}

// MatrixTimes sets dst to a square matrix, stored by rows, times x. dst must not be x.
func MatrixTimes(dst, matrix, x []float64) {
	d := len(dst)
	if x = fit(x, d); d < 4 {
		for j := range dst {
			dst[j] = Dot(x, matrix[j*d:])
		}
		return
	}
	for next := 0; next < d; next += 4 {
		// The last four rows may overlap those before.
		j := min(next, d-4)
		dst[j], dst[j+1], dst[j+2], dst[j+3] = dotFour(x, matrix[j*d:], matrix[(j+1)*d:], matrix[(j+2)*d:], matrix[(j+3)*d:])
	}
}

// TimesMatrix sets dst to x times a matrix, stored by rows. dst must not be x.
func TimesMatrix(dst, x, matrix []float64) {
	d, j := len(dst), 0
	clear(dst)
	for ; j+4 <= len(x); j += 4 {
		addFour(dst, matrix[j*d:], matrix[(j+1)*d:], matrix[(j+2)*d:], matrix[(j+3)*d:], 1, x[j:])
	}
	for ; j < len(x); j++ {
		AddScaled(dst, x[j], matrix[j*d:])
	}
}

func addFour(dst, a, b, c, d []float64, sign float64, weights []float64) {
	n := len(dst)
	a, b, c, d = fit(a, n), fit(b, n), fit(c, n), fit(d, n)
	ofA, ofB, ofC, ofD := sign*weights[0], sign*weights[1], sign*weights[2], sign*weights[3]
	if useVector {
		addFourVector(dst, a, b, c, d, ofA, ofB, ofC, ofD)
		return
	}
	for i := range dst {
		dst[i] = dst[i] + ofA*a[i] + ofB*b[i] + ofC*c[i] + ofD*d[i]
	}
}

func dotFour(x, a, b, c, d []float64) (withA, withB, withC, withD float64) {
	n := len(x)
	a, b, c, d = fit(a, n), fit(b, n), fit(c, n), fit(d, n)
	if useVector {
		return dotFourVector(x, a, b, c, d)
	}
	for i, value := range x {
		withA, withB, withC, withD = withA+value*a[i], withB+value*b[i], withC+value*c[i], withD+value*d[i]
	}
	return withA, withB, withC, withD
}
