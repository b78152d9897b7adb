# R's own generics.

print.bsfa_fit <- function(x, digits = max(3, getOption("digits") - 3), ...) {
  cat(x$name, ": ", x$title, "\n", if (!x$converged) c(x$alert, "\n"), "\n", sep = "")
  table <- x$estimates[c("estimate", "sd", "lower", "upper")]
  row.names(table) <- x$estimates$parameter
  print(table, digits = digits)
  if (nrow(x$warnings) > 0) cat("\nWarnings, which summary() gives in full:", toString(unique(x$warnings$code)), "\n")
  invisible(x)
}

summary.bsfa_fit <- function(object, ...) {
  structure(object[c("estimates", "tests", "tables", "statistics", "warnings", "converged", "text")], class = "bsfa_summary")
}

print.bsfa_summary <- function(x, ...) {
  cat(x$text, strwrap(sprintf("Warning: %s", x$warnings$message), exdent = 2), sep = "\n")
  invisible(x)
}

coef.bsfa_fit <- function(object, ...) stats::setNames(object$estimates$estimate, object$estimates$parameter)

vcov.bsfa_fit <- function(object, ...) {
  if (is.null(object$covariance)) fail(paste(object$name, "has no covariance; summary() says why"))
  object$covariance
}

confint.bsfa_fit <- function(object, parm, level = 0.95, ...) {
  tails <- c(1 - level, 1 + level) / 2
  if (level == 0.95) {
    bounds <- as.matrix(object$estimates[c("lower", "upper")])
    row.names(bounds) <- object$estimates$parameter
  } else if (object$bayesian) {
    bounds <- t(vapply(read_draws(object)[-(1:2)], stats::quantile, c(0, 0), tails))
  } else {
    refuse("an ML fit's intervals are at 95% alone, since some are not symmetric; vcov() gives the standard errors")
  }
  colnames(bounds) <- paste(format(100 * tails, trim = TRUE), "%")
  if (missing(parm)) bounds else bounds[parm, , drop = FALSE]
}

logLik.bsfa_fit <- function(object, ...) {
  figures <- object$statistics
  if (is.na(figures["loglik"])) refuse(object$name, " maximises no likelihood; compare Bayesian fits with loo::loo()")
  # The program's own count includes a variance that has run to its boundary.
  free <- if (is.na(figures["aic"])) object$free else round(figures[["aic"]] / 2 + figures[["loglik"]])
  structure(figures[["loglik"]], df = free, nobs = object$rows, class = "logLik")
}

nobs.bsfa_fit <- function(object, ...) object$rows

update.bsfa_fit <- function(object, formula, ..., evaluate = TRUE) {
  call <- object$call
  if (is.null(call)) refuse("only a fit made by bsfa() can be updated; change the config, and run it again")
  if (!missing(formula)) call$formula <- updated_formula(object$formula, formula)
  changes <- match.call(expand.dots = FALSE)$...
  for (key in names(changes)) if (!is.null(changes[[key]]) || key %in% names(call)) call[[key]] <- changes[[key]]
  if (evaluate) eval(call, parent.frame()) else call
}

# update.formula() would simplify the terms, and so lose the removal of one that translog() makes.
updated_formula <- function(old, new) {
  if (!inherits(old, "formula") || !inherits(new, "formula")) {
    return(new)
  }
  fill <- function(side, dot) do.call(substitute, list(side, list(. = dot)))
  right <- fill(new[[length(new)]], call("(", old[[length(old)]]))
  if (length(old) == 2) call("~", right) else call("~", if (length(new) == 3) fill(new[[2]], old[[2]]) else old[[2]], right)
}

tidy.bsfa_fit <- function(x, conf.int = TRUE, conf.level = 0.95, ...) {
  estimates <- x$estimates
  table <- data.frame(term = estimates$parameter, estimate = estimates$estimate, std.error = estimates$sd)
  further <- if (x$bayesian) c(rhat = "rhat", ess = "ess_bulk") else c(statistic = "z", p.value = "p")
  table[names(further)] <- estimates[further]
  if (conf.int) {
    bounds <- confint(x, level = conf.level)
    table[c("conf.low", "conf.high")] <- bounds[match(table$term, row.names(bounds)), ]
  }
  table
}

glance.bsfa_fit <- function(x, ...) {
  renamed <- c(logLik = "loglik", AIC = "aic", BIC = "bic", max_rhat = "max_rhat", min_ess = "min_ess_bulk")
  renamed <- renamed[renamed %in% names(x$statistics)]
  list2DF(c(
    list(nobs = x$rows, firms = x$firms, mean_efficiency = mean(efficiencies(x)$efficiency)),
    stats::setNames(as.list(x$statistics[renamed]), names(renamed)),
    list(status = if (x$converged) "converged" else "NOT CONVERGED")
  ))
}
