package dense

// A product is built from tiles that fit the vector registers, over stretches of
// the right-hand factor that fit the second-level cache.
const (
	tileRows, tileCols = 4, 8
	packDepth          = 128
	packCols           = 256
)

// A Multiplier holds the buffers of a matrix product. Its zero value is ready.
type Multiplier struct {
	right [packDepth * packCols]float64
	left  [tileRows * packDepth]float64
	edge  [tileRows * tileCols]float64
}

// AddProduct adds sign times ab to c.
func (m *Multiplier) AddProduct(c Block, sign float64, a, b Block) { m.add(c, sign, a, b, false) }

// AddLowerProduct is AddProduct for the lower triangle of a square c. It leaves
// rubbish above the diagonal.
func (m *Multiplier) AddLowerProduct(c Block, sign float64, a, b Block) { m.add(c, sign, a, b, true) }

func (m *Multiplier) add(c Block, sign float64, a, b Block, lower bool) {
	for k := 0; k < a.Cols; k += packDepth {
		depth := min(packDepth, a.Cols-k)
		for j := 0; j < c.Cols; j += packCols {
			width := min(packCols, c.Cols-j)
			m.pack(sign, b.View(k, j, depth, width))
			first := 0
			if lower {
				first = j
			}
			for i := first; i < c.Rows; i += tileRows {
				height, reach := min(tileRows, c.Rows-i), width
				if lower {
					reach = min(width, i+height-j)
				}
				m.addRows(c.View(i, j, height, reach), a.View(i, k, height, depth))
			}
		}
	}
}

// pack lays sign times b out in strips one tile wide, padded with zeros.
func (m *Multiplier) pack(sign float64, b Block) {
	for k := range b.Rows {
		row := b.Row(k)
		for j := 0; j < b.Cols; j += tileCols {
			strip := (*[tileCols]float64)(m.right[j*b.Rows+k*tileCols:])
			if j+tileCols <= b.Cols {
				from := (*[tileCols]float64)(row[j:])
				strip[0], strip[1], strip[2], strip[3] = sign*from[0], sign*from[1], sign*from[2], sign*from[3]
				strip[4], strip[5], strip[6], strip[7] = sign*from[4], sign*from[5], sign*from[6], sign*from[7]
				continue
			}
			clear(strip[:])
			for t, value := range row[j:] {
				strip[t] = sign * value
			}
		}
	}
}

// addRows adds a times the packed factor to at most one tile's height of rows.
func (m *Multiplier) addRows(c, a Block) {
	if a.Rows < tileRows {
		padded := Over(m.left[:], tileRows, a.Cols)
		clear(padded.Data)
		padded.View(0, 0, a.Rows, a.Cols).CopyFrom(a)
		a = padded
	}
	for j := 0; j < c.Cols; j += tileCols {
		strip := m.right[j*a.Cols : (j+tileCols)*a.Cols]
		if c.Rows == tileRows && j+tileCols <= c.Cols {
			addTile(c.Data[j:j+(tileRows-1)*c.Stride+tileCols], c.Stride, a.Data, a.Stride, strip)
			continue
		}
		clear(m.edge[:])
		addTile(m.edge[:], tileCols, a.Data, a.Stride, strip)
		for i := range c.Rows {
			row := c.Row(i)[j:min(j+tileCols, c.Cols)]
			for t := range row {
				row[t] += m.edge[i*tileCols+t]
			}
		}
	}
}

// addTilePlain adds four rows of a times one strip to a tile of c.
func addTilePlain(c []float64, cStride int, a []float64, aStride int, strip []float64) {
	for i := range tileRows {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for k, x := range a[i*aStride:][:len(strip)/tileCols] {
			b := (*[tileCols]float64)(strip[k*tileCols:])
			s0, s1, s2, s3 = s0+x*b[0], s1+x*b[1], s2+x*b[2], s3+x*b[3]
			s4, s5, s6, s7 = s4+x*b[4], s5+x*b[5], s6+x*b[6], s7+x*b[7]
		}
		for t, sum := range [tileCols]float64{s0, s1, s2, s3, s4, s5, s6, s7} {
			c[i*cStride+t] += sum
		}
	}
}
