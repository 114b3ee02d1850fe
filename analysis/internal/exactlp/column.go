package exactlp

import "math/big"

// A column holds the entries of one variable in each row. Most programs have only the
// entries 0, 1 and −1, which need no multiplication, so those are kept apart.
type column struct {
	signs   []int8
	wide    []big.Int // in place of signs
	rounded []float64 // of wide
}

func wideColumn(entries []big.Int) column {
	c := column{wide: entries, rounded: make([]float64, len(entries))}
	for i := range entries {
		c.rounded[i], _ = entries[i].Float64()
	}
	return c
}

// times sets product to the scalar product of the column and the first cells of a row.
func (c column) times(product *big.Int, cells []big.Int) {
	product.SetInt64(0)
	for i, entry := range c.signs {
		switch entry {
		case 1:
			product.Add(product, &cells[i])
		case -1:
			product.Sub(product, &cells[i])
		}
	}
	var term big.Int
	for i := range c.wide {
		if c.wide[i].Sign() != 0 {
			product.Add(product, term.Mul(&c.wide[i], &cells[i]))
		}
	}
}

// dot is like times, in floating point.
func (c column) dot(cells []float64) (sum float64) {
	for i, entry := range c.signs {
		sum += cells[i] * float64(entry)
	}
	for i, entry := range c.rounded {
		sum += cells[i] * entry
	}
	return sum
}
