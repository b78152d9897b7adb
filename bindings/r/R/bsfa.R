# The ways to get fits: from a data frame, from a config, and from a run folder.

bsfa <- function(formula, data, kind, ..., name = kind, out = NULL, threads = 0, progress = interactive()) {
  arguments <- Filter(Negate(is.null), list(frontier = formula, kind = kind, ...))
  if (!all(nzchar(names(arguments)))) refuse("every argument after kind needs its name, as in id = \"farm\"")
  if (missing(name) && !grepl("^[A-Za-z0-9_-]+$", kind)) name <- "model"
  factors <- unlist(lapply(arguments, factored))
  plain <- plain_data(data, factors)
  arguments <- Map(key_value, arguments, names(arguments), list(plain))

  scratch <- new_scratch()
  config <- file.path(scratch, "study.toml")
  arguments$file <- write_data(plain, scratch)
  on.exit(unlink(c(arguments$file, config)))
  writeLines(config_text(name, arguments, plain), config, useBytes = TRUE)
  out <- if (is.null(out)) file.path(scratch, "run") else path.expand(out)
  reword <- rewording(scratch)
  result <- withCallingHandlers(
    call_program(c("run", paste0("--out=", out), paste0("--threads=", threads), config), reword, progress),
    interrupt = function(condition) message("\nSaving the chains. To go on from there, make the same call with out = ", deparse(out))
  )
  if (is.null(result$models[[1]]$estimates)) fail(reword(result$models[[1]]$alert))

  fit <- fits_of(result, reword)[[1]]
  fit$call <- match.call()
  fit$formula <- formula
  fit$factors <- factors
  fit$keys <- arguments[intersect(c("id", "time"), names(arguments))]
  fit$labels <- row_labels(data, fit$keys)
  fit
}

bsfa_run <- function(config, out = NULL, overrides = list(), threads = 0, progress = interactive()) {
  settings <- vapply(names(overrides), function(key) paste0("--set=", key, "=", toml_value(overrides[[key]], key, NULL)), "")
  folder <- if (!is.null(out)) paste0("--out=", path.expand(out))
  fits_of(call_program(c("run", folder, paste0("--threads=", threads), settings, "--", path.expand(config)), progress = progress))
}

bsfa_open <- function(folder) fits_of(call_program(c("summary", "--", path.expand(folder))))

bsfa_compare <- function(...) {
  fits <- list(...)
  names <- as_text(field(fits, "name"))
  if (length(names) == 0 || anyDuplicated(names)) refuse("bsfa_compare takes fits with different names; give each its own with name =")
  tables <- call_program(c("compare", "--short-names", paste0("--model=", names), unique(dirname(as_text(field(fits, "folder"))))))$tables
  stats::setNames(lapply(tables, as_frame), as_text(field(tables, "name")))
}

# Gives the models' warnings as R's, and returns those that have results.
fits_of <- function(result, reword = identity) {
  for (model in result$models) {
    if (nzchar(model$alert)) warn(reword(model$alert), chartr("-", "_", model$state))
    for (found in model$warnings) warn(paste0(model$name, ": ", reword(found$message)), found$code)
  }
  fits <- lapply(Filter(function(model) !is.null(model$estimates), result$models), new_fit, reword)
  stats::setNames(fits, as_text(field(fits, "name")))
}

new_fit <- function(model, reword) {
  parameters <- as_text(field(model$blocks, "parameters"))
  column <- function(items, name) as_text(field(items, name))
  structure(class = "bsfa_fit", list(
    name = model$name, kind = model$config$kind, title = model$title, bayesian = model$bayesian,
    converged = model$state == "converged", alert = model$alert, folder = normalizePath(model$folder),
    rows = model$rows, firms = model$firms, chains = model$chains, free = sum(as_numbers(field(model$blocks, "free"))),
    estimates = as_frame(model$estimates),
    covariance = if (!is.null(model$covariance)) {
      matrix(unlist(lapply(model$covariance, as_numbers)), length(parameters), dimnames = list(parameters, parameters))
    },
    statistics = stats::setNames(as_numbers(field(model$statistics, "value")), column(model$statistics, "name")),
    tests = data.frame(
      name = column(model$tests, "name"), null = column(model$tests, "null"), distribution = column(model$tests, "distribution"),
      statistic = as_numbers(field(model$tests, "statistic")), p = as_numbers(field(model$tests, "p"))
    ),
    tables = stats::setNames(lapply(model$tables, labelled_frame), column(model$tables, "name")),
    warnings = data.frame(code = column(model$warnings, "code"), message = vapply(field(model$warnings, "message"), reword, "")),
    text = model$text, read = new.env()
  ))
}

labelled_frame <- function(table) {
  columns <- lapply(table$columns, function(column) list(name = column$name, numbers = as.list(column$values)))
  as_frame(list(columns = c(list(list(name = table$label_name, text = table$labels)), columns)))
}
