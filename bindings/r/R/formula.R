# Writes R's formulas in bsfa's language, with R's meaning.

spell <- function(expression) deparse1(expression, backtick = TRUE, control = "digits17")

calls <- function(expression, names) is.call(expression) && is.name(expression[[1]]) && as.character(expression[[1]]) %in% names

formula_text <- function(formula, data) {
  right <- spell(translate_terms(formula[[length(formula)]], data, if (length(formula) == 3) all.vars(formula[[2]])))
  paste0(if (length(formula) == 3) paste0(spell(translate_value(formula[[2]], data)), " "), "~ ", right)
}

# Gives each term of a one-sided formula as its own text.
term_texts <- function(formula, data) {
  split <- function(terms) {
    if (calls(terms, "+") && length(terms) == 3) c(split(terms[[2]]), split(terms[[3]])) else spell(translate_terms(terms, data))
  }
  split(formula[[length(formula)]])
}

# terms() cannot take the whole formula: it would drop the removal of a term that translog() makes.
translate_terms <- function(terms, data, outcome = NULL) {
  if (calls(terms, c("+", "-", ":", "*", "("))) {
    return(as.call(c(terms[[1]], lapply(as.list(terms)[-1], translate_terms, data, outcome))))
  }
  if (identical(terms, quote(.))) {
    return(translate_terms(sum_of(lapply(setdiff(names(data), outcome), as.name)), data))
  }
  if (calls(terms, c("^", "/", "%in%"))) {
    labels <- attr(stats::terms(stats::as.formula(call("~", terms)), data = data[setdiff(names(data), outcome)]), "term.labels")
    if (calls(terms, "^") && length(labels) == 1) {
      refuse("in an R formula ", spell(terms), " is just ", labels, "; write I(", spell(terms), ") for the power")
    }
    return(translate_terms(sum_of(lapply(labels, str2lang)), data))
  }
  translate_term(terms, data)
}

sum_of <- function(terms) call("(", Reduce(function(left, right) call("+", left, right), terms))

translate_term <- function(term, data) {
  if (calls(term, c("factor", "as.factor")) && length(term) == 2 && is.name(term[[2]])) {
    return(translate_factor(term[[2]], data))
  }
  if (is.name(term) && is_text(data[[as.character(term)]])) {
    return(translate_factor(term, data))
  }
  if (calls(term, "offset")) refuse("bsfa has no offset(); subtract ", spell(term[[2]]), " from the outcome")
  if (calls(term, "mean")) {
    return(as.call(c(term[[1]], lapply(as.list(term)[-1], translate_value, data))))
  }
  translate_value(term, data)
}

is_text <- function(column) is.factor(column) || is.character(column)

translate_factor <- function(name, data) {
  column <- data[[as.character(translate_value(name, data))]]
  if (!is_text(column)) {
    return(call("factor", name))
  }
  if (is.ordered(column)) message(spell(name), " is ordered, and gets a dummy for each level in place of polynomial contrasts")
  call("factor", name, base = levels(factor(column))[1])
}

translate_value <- function(value, data) {
  if (calls(value, "mean")) {
    refuse(
      "inside arithmetic, ", spell(value), " is the mean of all rows in R, and a firm's mean in bsfa; ",
      "make a column of the one that you mean, or give the formula as text for the firm's"
    )
  }
  if (is.call(value)) {
    return(as.call(c(value[[1]], lapply(as.list(value)[-1], translate_value, data))))
  }
  # bsfa would take a column in another letter case, where R would look outside the data.
  name <- if (is.name(value)) as.character(value) else ""
  other <- names(data)[tolower(names(data)) == tolower(name)]
  if (length(other) > 0 && !name %in% other) refuse("the data has no column ", name, "; did you mean ", other[1], "?")
  value
}

# Names the columns that some formula wraps in factor().
factored <- function(expression) {
  if (calls(expression, c("factor", "as.factor")) && is.name(expression[[2]])) {
    return(as.character(expression[[2]]))
  }
  if (is.call(expression)) unlist(lapply(as.list(expression)[-1], factored))
}
