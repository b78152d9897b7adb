package vec

// These take four columns at a time, so that the other vector is read a quarter as often.

// Combine sets dst to the sum of the columns times their weights. There must be a column.
func Combine(dst []float64, columns [][]float64, weights []float64) {
	Affine(dst, weights[0], columns[0], 0)
	AddColumns(dst, 1, weights[1:], columns[1:], 0)
}

// AddColumns adds sign times each weight times its column to dst. The columns are read from the given row.
func AddColumns(dst []float64, sign float64, weights []float64, columns [][]float64, from int) {
	n := len(dst)
	for ; len(columns) >= 4; columns, weights = columns[4:], weights[4:] {
		a, b, c, d := fit(columns[0][from:], n), fit(columns[1][from:], n), fit(columns[2][from:], n), fit(columns[3][from:], n)
		ofA, ofB, ofC, ofD := sign*weights[0], sign*weights[1], sign*weights[2], sign*weights[3]
		if useVector {
			addFourVector(dst, a, b, c, d, ofA, ofB, ofC, ofD)
			continue
		}
		for i := range dst {
			dst[i] = dst[i] + ofA*a[i] + ofB*b[i] + ofC*c[i] + ofD*d[i]
		}
	}
	for j, column := range columns {
		AddScaled(dst, sign*weights[j], column[from:])
	}
}

// AddDots adds each column's product with x to its element of dst. The columns are read from the given row.
func AddDots(dst, x []float64, columns [][]float64, from int) {
	n := len(x)
	for ; len(columns) >= 4; columns, dst = columns[4:], dst[4:] {
		a, b, c, d := fit(columns[0][from:], n), fit(columns[1][from:], n), fit(columns[2][from:], n), fit(columns[3][from:], n)
		var withA, withB, withC, withD float64
		if useVector {
			withA, withB, withC, withD = dotFourVector(x, a, b, c, d)
		} else {
			for i, value := range x {
				withA, withB, withC, withD = withA+value*a[i], withB+value*b[i], withC+value*c[i], withD+value*d[i]
			}
		}
		dst[0], dst[1], dst[2], dst[3] = dst[0]+withA, dst[1]+withB, dst[2]+withC, dst[3]+withD
	}
	for j, column := range columns {
		dst[j] += Dot(x, column[from:])
	}
}
