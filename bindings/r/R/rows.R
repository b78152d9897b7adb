# The figures of each row.

# Runs a command that writes a Parquet file of one model, and returns that with the command's notes.
written_by <- function(command, fit, arguments, scratch = new_scratch()) {
  on.exit(unlink(scratch, recursive = TRUE))
  out <- file.path(scratch, "out.parquet")
  arguments <- c(command, paste0("--model=", fit$name), paste0("--out=", out), dirname(fit$folder), arguments)
  result <- call_program(arguments, rewording(scratch))
  structure(read_parquet(out), notes = as_text(result$notes))
}

efficiencies <- function(object, ...) UseMethod("efficiencies")

efficiencies.bsfa_fit <- function(object, ...) {
  if (is.null(object$read$rows)) object$read$rows <- label_rows(written_by("export", object, "rows"), object$labels)
  object$read$rows
}

row_figure <- function(fit, column) {
  rows <- efficiencies(fit)
  if (is.null(rows[[column]])) refuse("a spatial frontier depends on the neighbours; predict(fit, data) gives it")
  stats::setNames(rows[[column]], row.names(rows))
}

fitted.bsfa_fit <- function(object, ...) row_figure(object, "frontier")

residuals.bsfa_fit <- function(object, ...) row_figure(object, "residual")

predict.bsfa_fit <- function(object, newdata, weights = "", draws = 0, ...) {
  if (missing(newdata)) refuse("predict needs newdata; fitted() and efficiencies() give the fitted rows' figures")
  plain <- plain_data(newdata, object$factors)
  keys <- list(...)
  setting <- function(key) paste0("--set=data.", key, "=", toml_value(key_value(keys[[key]], key, plain), key, plain))
  settings <- vapply(names(keys), setting, "")
  scratch <- new_scratch()
  arguments <- c(write_data(plain, scratch), paste0("--weights=", path.expand(weights)), paste0("--draws=", draws), settings)
  scores <- written_by("predict", object, arguments, scratch)
  for (note in grep("left out: (?!outside where)", attr(scores, "notes"), perl = TRUE, value = TRUE)) warn(note, "rows_left_out")
  label_rows(scores, row_labels(newdata, object$keys))
}

plot.bsfa_fit <- function(x, xlab = "rows, by efficiency", ylab = "efficiency, with its 95% interval", main = NULL, ...) {
  rows <- efficiencies(x)
  rows <- rows[order(rows$efficiency), ]
  if (is.null(main)) main <- paste(x$name, if (!x$converged) "(NOT CONVERGED)")
  at <- seq_len(nrow(rows))
  least <- min(rows$lower, rows$efficiency, na.rm = TRUE)
  plot(at, rows$efficiency, type = "n", ylim = c(least, 1), xlab = xlab, ylab = ylab, main = main, ...)
  graphics::segments(at, rows$lower, at, rows$upper, col = "grey75")
  graphics::points(at, rows$efficiency, pch = 20, cex = 0.5)
  invisible(x)
}
