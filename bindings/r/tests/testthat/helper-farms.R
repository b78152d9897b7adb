in_clone <- function(...) {
  testthat::skip_if(Sys.getenv("BSFA_CLONE") == "", "BSFA_CLONE does not name a clone, which has the data")
  file.path(Sys.getenv("BSFA_CLONE"), ...)
}

read_farms <- function() read.csv(in_clone("configs", "data", "quickstart.csv"))

quietly <- function(code) withCallingHandlers(code, bsfa_warning = function(condition) invokeRestart("muffleWarning"))

fit_farms <- function(formula = log(output) ~ log(land) + log(fertiliser), data = read_farms(), kind = "ml-pooled", ...) {
  bsfa(formula, data, kind, id = "farm", time = "year", ...)
}
