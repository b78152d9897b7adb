package diagnostics

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// An item is a sorting key in its high half, and a draw's index in its low half.
type item uint64

func (it item) index() int  { return int(uint32(it)) }
func (it item) key() uint32 { return uint32(it >> 32) }

// ordered lists draws from least to most.
type ordered struct {
	items []item
	// values holds the draws' bits. Sharing the sort's second buffer saves a
	// quarter of a summary's memory.
	values []item
}

func (o ordered) value(rank int) float64 { return math.Float64frombits(uint64(o.values[rank])) }

func (o ordered) quantile(p float64) float64 {
	below, above, share := quantilePlace(len(o.items), p)
	return interpolate(o.value(below), o.value(above), share)
}

// before drops the draws whose index is n or more.
func (o ordered) before(n int) ordered {
	if n == len(o.items) {
		return o
	}
	kept := 0
	for rank, it := range o.items {
		if it.index() < n {
			o.items[kept], o.values[kept] = it, o.values[rank]
			kept++
		}
	}
	return ordered{o.items[:n], o.values[:n]}
}

const (
	digitBits = 11
	// shortRun is the most draws that are sorted by insertion.
	shortRun = 24
	// radixRun is the fewest draws that repay a radix sort's tables.
	radixRun = 256
)

// A sorter orders draws by a radix sort on their place within their range,
// which takes two or three passes where their 64 bits would take six. The few
// draws that share a key are then sorted among themselves.
type sorter struct{ items, spare []item }

// sort orders x, which is finite and has that range.
func (s *sorter) sort(x []float64, least, most float64) ordered {
	s.items, s.spare = resize(s.items, len(x)), resize(s.spare, len(x))
	for i := range s.items {
		s.items[i] = item(i)
	}
	o := ordered{s.items, s.spare}
	o.sortWithin(x, least, most)
	return o
}

func (o ordered) sortWithin(x []float64, least, most float64) {
	digits := 2
	if bits.Len(uint(len(o.items))) > 2*digitBits-2 {
		digits = 3
	}
	keys := float64(uint64(1)<<min(digits*digitBits, 32) - 1)
	from, to := o.items, o.values
	if digits%2 == 1 {
		from, to = to, from
	}
	var counts [3][1 << digitBits]uint32
	const mask = 1<<digitBits - 1
	for i, it := range o.items {
		key := uint32(int64((x[it.index()] - least) / (most - least) * keys))
		from[i] = item(key)<<32 | item(it.index())
		counts[0][key&mask]++
		counts[1][key>>digitBits&mask]++
		if digits == 3 {
			counts[2][key>>(2*digitBits)]++
		}
	}
	for digit := range digits {
		distribute(to, from, &counts[digit], 32+digitBits*uint(digit))
		from, to = to, from
	}
	o.gather(x)

	for start := 0; start < len(o.items); {
		end := start + 1
		for end < len(o.items) && o.items[end].key() == o.items[start].key() {
			end++
		}
		if end-start > 1 {
			ordered{o.items[start:end], o.values[start:end]}.sortRun(x)
		}
		start = end
	}
}

// distribute is one stable pass of a radix sort, given each digit's count.
func distribute(to, from []item, counts *[1 << digitBits]uint32, shift uint) {
	var next uint32
	for digit, count := range counts {
		counts[digit], next = next, next+count
	}
	for _, it := range from {
		place := &counts[it>>(shift&63)&(1<<digitBits-1)]
		to[*place] = it
		*place++
	}
}

func (o ordered) gather(x []float64) {
	for rank, it := range o.items {
		o.values[rank] = item(math.Float64bits(x[it.index()]))
	}
}

// sortRun orders draws that shared a key.
func (o ordered) sortRun(x []float64) {
	if len(o.items) <= shortRun {
		for i := 1; i < len(o.items); i++ {
			for j := i; j > 0 && o.value(j) < o.value(j-1); j-- {
				o.items[j], o.items[j-1] = o.items[j-1], o.items[j]
				o.values[j], o.values[j-1] = o.values[j-1], o.values[j]
			}
		}
		return
	}
	least, most := o.value(0), o.value(0)
	for rank := range o.items {
		least, most = min(least, o.value(rank)), max(most, o.value(rank))
	}
	switch {
	case least == most:
	case len(o.items) >= radixRun:
		o.sortWithin(x, least, most)
	default:
		slices.SortFunc(o.items, func(a, b item) int { return cmp.Compare(x[a.index()], x[b.index()]) })
		o.gather(x)
	}
}
