package table

import (
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestSpellingsOfNumbers(t *testing.T) {
	for text, want := range map[string]struct {
		value float64
		spelt spelling
	}{
		"12": {12, unmarked}, "+7": {7, unmarked}, "\u22123": {-3, unmarked}, "1e3": {1000, unmarked}, "1 234": {1234, unmarked},
		".5": {0.5, pointFraction}, "5.": {5, pointFraction}, "0.234": {0.234, pointFraction}, "1234.567": {1234.567, pointFraction},
		"1.234e2": {123.4, pointFraction}, "1'234.567": {1234.567, pointFraction}, "-1,5E-1": {-0.15, commaFraction},
		"1\u202f234,567": {1234.567, commaFraction}, "0,12345678901234567": {0.12345678901234567, commaFraction},
		"1,234.567": {1234.567, commaGroups}, "12,34,567": {1234567, commaGroups}, "1.234.567,8": {1234567.8, pointGroups},
		"-1.234": {-1.234, pointOrGroup}, "+123,456": {123.456, commaOrGroup},
	} {
		if value, spelt := parseNumber([]byte(text)); value != want.value || spelt != want.spelt {
			t.Errorf("%q gives %v spelt as %d, want %v", text, value, spelt, want)
		}
	}
	for _, text := range []string{
		"", "-", ".", "--1", "e5", "1e", "1e999", "Inf", "NaN", "0x10", "1_000", "1e1_0", "5%", "$5", "(5)", "1 2", "1,23.4", "1,234,56",
		"1.2.3", "1.234.5", "01.02.2024", "1,234.567,8", "1234,567.8", "2001-03",
	} {
		if value, spelt := parseNumber([]byte(text)); spelt != notNumber {
			t.Errorf("%q is read as %v", text, value)
		}
	}
}

func TestFastPathAgreesWithItsTwinAndStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	// These lie on or beside a tie between two floats, or at an end of the fast path.
	texts := []string{
		"9007199254740993", "9007199254740993.001", "9007199254740995", "4503599627370496.5", "4503599627370497.5", "4503599627370496.501",
		"9999999999999999999", "18446744073709551616", ".9999999999999999999", "0.000000000000000000", "0.000000000000000001",
	}
	for range 50_000 {
		digits := strconv.FormatUint(rng.Uint64()>>rng.IntN(40), 10)
		mark := rng.IntN(len(digits))
		texts = append(texts, digits[:mark]+"."+digits[mark:])
	}
	for _, text := range texts {
		want, _ := strconv.ParseFloat(text, 64)
		fast, fastSpelt := parseNumber([]byte(text))
		plain, plainSpelt := parseGrouped([]byte(text))
		if fast != want || plain != want || fastSpelt != plainSpelt {
			t.Fatalf("%s gives %v (spelt as %d) and %v (%d)", text, fast, fastSpelt, plain, plainSpelt)
		}
	}
}
