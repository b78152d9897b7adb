package formula

// InputOf returns the name among Inputs of the variable that a formula of one term
// is. It sees through a shift or a change of units, and if relative through the
// subtraction of another variable too. It builds nothing, and returns "" for no input.
func (b *Builder) InputOf(f *Formula, relative bool) string {
	for e := f.terms[0].product(); ; e = e.operands[0] {
		if name, known := b.nameOf[e.key]; known {
			return name
		}
		if !isPolynomialStep(e) || e.op == "^" || len(e.operands) < 2 || e.operands[1].op != opNumber && (!relative || e.op != "-") {
			return ""
		}
	}
}
