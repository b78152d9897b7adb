# Finds the program, runs it, and reads its lines of JSON.

interface <- 1
bad_input <- 2
known <- new.env()

installed_program <- function() {
  file.path(tools::R_user_dir("rbsfa"), if (.Platform$OS.type == "windows") "bsfa.exe" else "bsfa")
}

find_program <- function() {
  named <- c(getOption("rbsfa.program"), Sys.getenv("BSFA_PROGRAM"), Filter(file.exists, installed_program()), "bsfa")
  named <- path.expand(named[nzchar(named)][1])
  program <- if (utils::file_test("-f", named)) normalizePath(named) else unname(Sys.which(named))
  if (!nzchar(program)) {
    fail(paste0(
      "there is no program ", named, "; give install_bsfa() a release's archive or a clone, ",
      "or set options(rbsfa.program = PATH)"
    ))
  }
  program
}

fail <- function(message, class = "bsfa_error") {
  stop(errorCondition(message, class = unique(c(class, "bsfa_error"))))
}

refuse <- function(...) fail(paste0(...), "bsfa_input_error")

warn <- function(message, code) warning(warningCondition(message, code = code, class = "bsfa_warning"))

# The config's keys. It is the first call of a program, and so checks its version.
config_keys <- function(program = find_program()) {
  if (is.null(known[[program]])) {
    result <- execute(program, "keys")
    own <- as.character(utils::packageVersion("rbsfa"))
    versions <- sprintf("%s is version %s, and rbsfa %s; install the same version of both", program, result$version, own)
    if (result$interface != interface) fail(versions)
    if (own != result$version && all(grepl("^\\d+\\.\\d+\\.\\d+$", c(own, result$version)))) warn(versions, "other_version")
    known[[program]] <- as_frame(result$tables[[1]])
  }
  known[[program]]
}

# Runs a command, and raises its error. reword puts a message in the user's terms.
call_program <- function(arguments, reword = identity, progress = FALSE) {
  program <- find_program()
  config_keys(program)
  result <- execute(program, arguments, progress)
  if (!is.null(result$error)) {
    message <- reword(paste(Filter(nzchar, unlist(result$error)), collapse = ": "))
    fail(message, if (result$status == bad_input) "bsfa_input_error" else "bsfa_error")
  }
  for (found in result$warnings) warn(reword(found$message), found$code)
  result
}

execute <- function(program, arguments, progress = FALSE) {
  complaints <- tempfile()
  process <- processx::process$new(
    program, enc2utf8(c(arguments[1], "--json", arguments[-1])),
    stdout = "|", stderr = complaints, encoding = "UTF-8"
  )
  on.exit({
    # After an interrupt, the program saves its chains before it ends.
    if (process$is_alive() && is.null(result)) {
      process$interrupt()
      process$read_all_output()
    }
    process$wait()
    if (shown) message("\r", strrep(" ", 78), "\r", appendLF = FALSE)
    unlink(complaints)
  })
  result <- NULL
  shown <- FALSE
  while (process$is_incomplete_output()) {
    process$poll_io(200)
    for (line in process$read_output_lines()) {
      event <- jsonlite::parse_json(line)
      if (event$event == "result") result <- event
      if (event$event == "progress" && progress && event$done < event$total) shown <- show_progress(event)
    }
  }
  if (is.null(result)) {
    said <- paste(readLines(complaints, n = 20), collapse = "\n")
    fail(paste0(program, " ended with no result; it may be an older version than rbsfa needs. It said: ", said))
  }
  result
}

show_progress <- function(step) {
  share <- step$done / step$total
  left <- if (step$warming_up) ", warming up" else if (!is.null(step$seconds_left)) sprintf(", about %.0f s left", step$seconds_left)
  bar <- sprintf("%s [%-30s] %.0f%%", step$model, strrep("=", 30 * share), 100 * share)
  message("\r", formatC(paste0(bar, left), width = -78), appendLF = FALSE)
  TRUE
}

# An infinity comes as text, and a number that could not be found as NULL.
as_numbers <- function(values) vapply(values, function(value) if (is.null(value)) NA_real_ else as.numeric(value), 0)

as_text <- function(values) as.character(unlist(values))

field <- function(items, name) lapply(items, `[[`, name)

as_frame <- function(table) {
  columns <- lapply(table$columns, function(column) if (is.null(column$numbers)) as_text(column$text) else as_numbers(column$numbers))
  list2DF(stats::setNames(columns, as_text(field(table$columns, "name"))))
}
