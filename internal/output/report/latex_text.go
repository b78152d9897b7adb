package report

import (
	"strings"

	"golang.org/x/text/unicode/norm"
)

// latexEscapes has brackets and stars braced, lest a row's \\ take them for its options.
var latexEscapes = map[rune]string{
	'&': `\&`, '%': `\%`, '$': `\$`, '#': `\#`, '_': `\_`, '{': `\{`, '}': `\}`,
	'[': `{[}`, ']': `{]}`, '*': `{*}`, '!': `{!}`, '?': `{?}`,
	'\\': `\textbackslash{}`, '~': `\textasciitilde{}`, '^': `\textasciicircum{}`, '<': `\textless{}`, '>': `\textgreater{}`,
	'|': `\textbar{}`, '"': `\texttt{\char34}`, '`': `\textasciigrave{}`,
}

// latexSymbols are those beside the small Greek letters that only maths has.
var latexSymbols = map[rune]string{
	'×': `\times`, '½': `{\scriptstyle\frac{1}{2}}`, '≤': `\le`, '≥': `\ge`, '≠': `\ne`, '≈': `\approx`, '−': `-`, '∞': `\infty`, '√': `\surd`,
	'Γ': `\Gamma`, 'Δ': `\Delta`, 'Θ': `\Theta`, 'Λ': `\Lambda`, 'Ξ': `\Xi`, 'Π': `\Pi`, 'Σ': `\Sigma`, 'Φ': `\Phi`, 'Ψ': `\Psi`, 'Ω': `\Omega`,
}

var greekNames = strings.Fields("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi" +
	" mathit{o} pi rho varsigma sigma tau upsilon phi chi psi omega")

// latexText escapes text so that it prints as it reads under pdflatex's default
// fonts. It leaves scripts other than Latin and Greek to the document's own set-up.
func latexText(text string) string {
	var out strings.Builder
	// maths is the formula that is being gathered.
	var maths string
	flush := func() {
		if maths != "" {
			out.WriteString("$" + maths + "$")
		}
		maths = ""
	}
	for _, r := range norm.NFC.String(OneLine(text)) {
		symbol, isScript := latexMaths(r)
		// A symbol takes one subscript and one superscript.
		if !isScript || strings.Contains(maths, symbol[:1]) {
			flush()
		}
		maths += symbol
		if symbol != "" {
			continue
		}
		if escape, found := latexEscapes[r]; found {
			out.WriteString(escape)
		} else {
			out.WriteRune(r)
		}
	}
	flush()
	return strings.ReplaceAll(out.String(), "--", "-{}-{}")
}

// latexMaths spells a character that is set as maths, and is "" for any other.
func latexMaths(r rune) (symbol string, isScript bool) {
	switch {
	case r >= 'α' && r <= 'ω':
		return `\` + greekNames[r-'α'], false
	case r == '²' || r == '³':
		return "^" + string('2'+r-'²'), true
	case r >= '₀' && r <= '₉':
		return "_" + string('0'+r-'₀'), true
	}
	for letter, subscript := range subscripts {
		if r == subscript {
			return "_" + string(letter), true
		}
	}
	return latexSymbols[r], false
}
